#!/usr/bin/env python3
"""Times the network of examples/digits.py in Concrete and in mmpm, in turns. Prints JSON.

    python3 -m venv concrete
    concrete/bin/pip install concrete-python 'setuptools<82' '.[examples]'
    concrete/bin/python bench/concrete_network.py

Both sides compute the same integers, with each look-up failing at most once in 2^64, and every
timed score is decrypted and checked. Concrete does the activation's shift with its own exact
rounding operator. mmpm's time includes unpacking the images and packing the scores.
"""

import argparse
import importlib
import importlib.metadata
import json
import math
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mmpm
import numpy as np
from concrete_peer import Record, import_concrete, positive

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))
digits = importlib.import_module("digits")

P_FAIL = 64

# Encrypts the images, runs the network and decrypts; gives the seconds of the run, and the scores.
Side = Callable[[Any], tuple[float, Any]]


def timed(run: Callable[[Any], Any], encrypted: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = run(encrypted)
    return time.perf_counter() - start, result


def prepare_concrete(network: Any, images: Any, count: int) -> tuple[Side, Record]:
    fhe = import_concrete()

    def function(x: Any) -> Any:
        rounded = fhe.round_bit_pattern(x @ network.w1 + network.b1, lsbs_to_remove=digits.SHIFT)
        hidden = fhe.univariate(lambda v: np.clip(v >> digits.SHIFT, 0, digits.HIGHEST))(rounded)
        return hidden @ network.w2 + network.b2

    # Concrete takes its bit widths from samples. These include the extremes of every hidden sum, so
    # that its look-ups, like ours, are right for any image.
    extremes = digits.BRIGHTEST * np.vstack([network.w1.T > 0, network.w1.T < 0])
    samples = np.vstack([images, extremes])
    batches = np.resize(samples, (math.ceil(len(samples) / count), count, 64))
    circuit = fhe.Compiler(function, {"x": "encrypted"}).compile(
        list(batches),
        p_error=2.0**-P_FAIL,
        global_p_error=None,
        dump_artifacts_on_unexpected_failures=False,
    )
    circuit.keygen()

    def side(batch: Any) -> tuple[float, Any]:
        seconds, result = timed(circuit.run, circuit.encrypt(batch))
        return seconds, circuit.decrypt(result)

    return side, {
        "version": importlib.metadata.version("concrete-python"),
        "log2_p_error": math.log2(circuit.p_error) if circuit.p_error > 0 else None,
        "bootstraps_per_image": circuit.programmable_bootstrap_count / count,
        "eval_key_bytes": circuit.size_of_bootstrap_keys + circuit.size_of_keyswitch_keys,
        "input_bytes": circuit.size_of_inputs,
        "output_bytes": circuit.size_of_outputs,
    }


def prepare_mmpm(network: Any, options: argparse.Namespace) -> tuple[Side, Record]:
    images = mmpm.Input((options.count, 64), max=digits.BRIGHTEST, public=True)
    plan = mmpm.Program(
        network.encrypted, images, p_fail=P_FAIL, short_secret=options.short_secret
    ).plan()
    secret, eval_key = plan.keygen()
    evaluator = mmpm.Evaluator(eval_key, threads=options.threads)

    def side(batch: Any) -> tuple[float, Any]:
        encrypted = secret.public_key().encrypt(batch, max=digits.BRIGHTEST)
        seconds, result = timed(lambda x: network.encrypted(evaluator, x), encrypted)
        return seconds, secret.decrypt(result)

    return side, {
        "version": mmpm.__version__,
        "params": repr(plan.params),
        "short_secret": options.short_secret,
        "bootstraps_per_image": digits.HIDDEN,
        "eval_key_bytes": plan.params.eval_key_bytes,
        "input_bytes": plan.input_bytes,
        "output_bytes": plan.output_bytes,
    }


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--count", type=positive, default=4, help="images in a batch; default 4")
    add("--repetitions", type=positive, default=3, help="the median counts; default 3")
    add("--threads", type=positive, default=1, help="for each side; default 1")
    add("--short-secret", choices=["uniform", "block"], default="uniform", help="mmpm's")
    add("--memory-limit", type=float, default=12, help="GiB; default 12")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    try:
        importlib.metadata.version("concrete-python")
    except importlib.metadata.PackageNotFoundError:
        sys.exit("Concrete is not installed: pip install concrete-python 'setuptools<82'")
    os.environ["OMP_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = str(options.threads)
    limit = int(options.memory_limit * 2**30)
    resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
    network, images, _ = digits.trained()
    sides = {
        "concrete": prepare_concrete(network, images, options.count),
        "mmpm": prepare_mmpm(network, options),
    }
    times: dict[str, list[float]] = {name: [] for name in sides}
    wrong = 0
    # Concrete's first run also transforms its keys, so the first turn is checked but not timed.
    for batch in np.resize(images, (1 + options.repetitions, options.count, 64)):
        for name, (side, _) in sides.items():
            seconds, scores = side(batch)
            wrong += int(np.sum(scores != network.clear(batch)))
            times[name].append(seconds / options.count)
    ratios = [theirs / ours for theirs, ours in zip(times["concrete"], times["mmpm"], strict=True)]
    report: Record = {"count": options.count, "threads": options.threads, "p_fail": P_FAIL}
    for name, (_, record) in sides.items():
        report[name] = record | {"seconds_per_image": statistics.median(times[name][1:])}
    print(json.dumps(report | {"ratio": statistics.median(ratios[1:]), "wrong": wrong}, indent=2))
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
