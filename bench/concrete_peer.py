#!/usr/bin/env python3
"""Times Concrete on a random table, optionally beside `mmpm bench`. Prints JSON.

    python3 -m venv concrete && concrete/bin/pip install concrete-python 'setuptools<82'
    concrete/bin/python bench/concrete_peer.py --bits 8,10,12,15,16 --mmpm build/mmpm

Each case runs in a process of its own, under a time and a memory limit, and every timed result is
decrypted and checked. A case that does not finish is reported with what was known by then.
"""

import argparse
import importlib
import importlib.metadata
import importlib.util
import json
import math
import multiprocessing
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any
from unittest import mock

Record = dict[str, Any]

RING_FIELDS = (
    "input_lwe_dimension",
    "glwe_dimension",
    "polynomial_size",
    "base_log",
    "level",
)
KEY_FIELDS = {
    "bootstrap_keys": RING_FIELDS,
    "keyswitch_keys": ("base_log", "level"),
    "packing_keyswitch_keys": RING_FIELDS,
}


@dataclass(frozen=True)
class Case:
    bits: int
    threads: int
    key_cache: str
    options: argparse.Namespace


def import_concrete() -> Any:
    # Concrete imports torch for convolutions and pooling alone, so a table needs none.
    if importlib.util.find_spec("torch") is None:
        sys.modules["torch"] = mock.MagicMock()
    return importlib.import_module("concrete.fhe")


def compile_table(case: Case, table: list[int]) -> Any:
    fhe = import_concrete()
    numpy = importlib.import_module("numpy")
    lookup = fhe.LookupTable(table)
    compiler = fhe.Compiler(lambda x: lookup[x], {"x": "encrypted"})
    return compiler.compile(
        [numpy.full(case.options.count, edge) for edge in (0, len(table) - 1)],
        p_error=2.0**-case.options.p_fail,
        global_p_error=None,
        dump_artifacts_on_unexpected_failures=False,
        enable_unsafe_features=True,
        use_insecure_key_cache=True,
        insecure_key_cache_location=case.key_cache,
    )


def describe(circuit: Any) -> Record:
    keyset = circuit.server.program_info.get_keyset_info()
    # The CRT moduli have no public accessor.
    feedback = circuit.server._library.get_program_compilation_feedback()
    moduli = list(feedback.circuit_feedbacks[0].crt_decompositions_of_outputs[0])
    return {
        "log2_p_error": math.log2(circuit.p_error) if circuit.p_error > 0 else None,
        "crt": bool(moduli),
        "crt_moduli": moduli,
        "bootstrap_key_bytes": circuit.size_of_bootstrap_keys,
        "keyswitch_key_bytes": circuit.size_of_keyswitch_keys,
        "complexity": circuit.complexity,
        "parameters": {
            kind: [
                {name: getattr(key, name)() for name in names} for key in getattr(keyset, kind)()
            ]
            for kind, names in KEY_FIELDS.items()
        },
    }


def time_once(circuit: Any, table: list[int], count: int) -> tuple[float, int]:
    """Returns the seconds per ciphertext and the number of wrong results."""
    values = [random.randrange(len(table)) for _ in range(count)]
    encrypted = circuit.encrypt(values)
    start = time.perf_counter()
    result = circuit.run(encrypted)
    seconds = time.perf_counter() - start
    outputs = circuit.decrypt(result)
    wrong = sum(int(got) != table[value] for got, value in zip(outputs, values, strict=True))
    return seconds / count, wrong


def measure(case: Case, parent: Connection) -> None:
    """Sends each finding as it comes, since a limit may end this process at any moment."""
    os.environ["OMP_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = str(case.threads)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    limit = int(case.options.memory_limit * 2**30)
    resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
    table = list(range(2**case.bits))
    random.Random(case.bits).shuffle(table)
    try:
        circuit = compile_table(case, table)
    except RuntimeError as error:
        parent.send({"status": f"not compiled: {error}"})
        return
    parent.send(describe(circuit))
    if case.options.compile_only:
        parent.send({"status": "compiled"})
        return
    circuit.keygen()
    if circuit.packing_key_switch_count > 0:  # Concrete reports no size for these keys
        parent.send({"all_evaluation_key_bytes": len(circuit.keys.evaluation.serialize())})
    runs: list[tuple[float, int]] = []
    # The first run also transforms the keys, so it is checked but not timed.
    for _ in range(1 + case.options.repetitions):
        runs.append(time_once(circuit, table, case.options.count))
        parent.send(
            {
                "seconds": min((seconds for seconds, _ in runs[1:]), default=None),
                "first_run_seconds": runs[0][0],
                "repetitions": len(runs) - 1,
                "wrong": sum(wrong for _, wrong in runs),
                "peak_bytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
            }
        )
    parent.send({"status": "done"})


def run_case(case: Case) -> Record:
    record: Record = {"bits": case.bits, "threads": case.threads, "count": case.options.count}
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=measure, args=(case, sender))
    child.start()
    sender.close()
    deadline = time.monotonic() + case.options.time_limit
    try:
        while "status" not in record:
            if receiver.poll(max(0, deadline - time.monotonic())):
                record.update(receiver.recv())
            else:
                record["status"] = f"stopped after {case.options.time_limit:g} s"
                child.kill()
    except EOFError:
        record["status"] = "crashed or out of memory"
    child.join()
    return record


def run_mmpm(case: Case) -> Any:
    command = [case.options.mmpm, "bench", "--json", "--suite", "bootstrap"]
    command += ["--bits", str(case.bits), "--threads", str(case.threads)]
    command += ["--count", str(case.options.count)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not positive")
    return int(text)


def positives(text: str) -> list[int]:
    return [positive(item) for item in text.split(",")]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--bits", type=positives, default=[8, 10, 12, 15, 16], help="default 8,10,12,15,16")
    add("--threads", type=positives, default=[1, 2], help="default 1,2")
    add("--count", type=positive, default=4, help="ciphertexts in a batch; default 4")
    add("--repetitions", type=positive, default=2, help="the best one counts; default 2")
    add("--p-fail", type=float, default=64, help="p_error is 2^-P_FAIL; default 64")
    add("--time-limit", type=float, default=600, help="seconds for each case; default 600")
    add("--memory-limit", type=float, default=16, help="GiB for each case; default 16")
    add("--key-cache", metavar="DIR", help="keep Concrete's keys here, for the next run")
    add("--compile-only", action="store_true", help="give parameters and key sizes alone")
    add("--mmpm", metavar="PATH", help="also run this command's benchmark after each case")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    try:
        version = importlib.metadata.version("concrete-python")
    except importlib.metadata.PackageNotFoundError:
        sys.exit("Concrete is not installed: pip install concrete-python 'setuptools<82'")
    records = []
    for bits in options.bits:
        with tempfile.TemporaryDirectory() as scratch:
            for threads in options.threads[:1] if options.compile_only else options.threads:
                case = Case(bits, threads, options.key_cache or scratch, options)
                record = run_case(case)
                timing = f", {record['seconds']:.3g} s each" if record.get("seconds") else ""
                print(
                    f"{bits} bits, {threads} threads: {record['status']}{timing}", file=sys.stderr
                )
                if options.mmpm and not options.compile_only:
                    record["mmpm"] = run_mmpm(case)
                records.append(record)
    print(json.dumps({"concrete": version, "p_fail": options.p_fail, "cases": records}, indent=2))
    return 1 if any(record.get("wrong") for record in records) else 0


if __name__ == "__main__":
    sys.exit(main())
