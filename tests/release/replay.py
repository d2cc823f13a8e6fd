"""Runs a session that the release once ran, and compares what comes out. See README.md.

replay.py SESSION [--record]
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

MMPM = Path(os.environ["MMPM"]).resolve()
FIXTURES = Path(__file__).resolve().parents[1] / "fixtures" / "release-1.0.0"
STEP = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<output>(?:[^$#\n].*\n)*)", re.MULTILINE)

# Later models may predict otherwise. Every real number is a prediction or a time but for these,
GIVEN = {"norm", "log2_lwe_sigma", "log2_short_sigma", "log2_ring_sigma"}
# and no integer is but for the sizes, whose names end like this.
PREDICTED = "_bytes"


def run(command, directory):
    """What the command prints, and then its exit status unless that is 0."""
    path = os.pathsep.join([str(MMPM.parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", command],
        cwd=directory,
        env={**os.environ, "PATH": path, "FIXTURES": str(FIXTURES)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    output = done.stdout
    if output.startswith("{"):
        output = json.dumps(json.loads(output), separators=(",", ":")) + "\n"
    return output + (f"[exit {done.returncode}]\n" if done.returncode else ""), done.stderr


def fields(value, path=""):
    """The path of each field of a JSON value, and what it holds. A list's items share a path."""
    yield path, value
    if isinstance(value, dict):
        for key, item in value.items():
            yield from fields(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from fields(item, f"{path}[]")


def lost_fields(released, current, exact):
    """Fields may be added. A null stands for a figure that a machine could not measure."""
    found = {}
    for path, value in fields(current):
        found.setdefault(path, []).append(value)
    for path, value in fields(released):
        values = found.get(path, [])
        name = path.split(".")[-1]
        given = name in GIVEN or (isinstance(value, int | str) and not name.endswith(PREDICTED))
        if not values:
            yield f"{path} is missing"
        elif value is not None and not any(v is None or type(v) is type(value) for v in values):
            yield f"{path} was {value!r}, and is now of another type: {values[0]!r}"
        elif ((exact and given) or path == ".format") and value not in values:
            yield f"{path} was {value!r}, and is now {values[0]!r}"


def faults(command, released, current):
    if released.startswith("{") and current.startswith("{") and current.endswith("}\n"):
        exact = command.endswith("# same values")
        return sorted(set(lost_fields(json.loads(released), json.loads(current), exact)))
    return [] if released == current else [f"it printed:\n{current}and not:\n{released}"]


def record(session, directory):
    if run("mmpm --version", directory)[0] != "mmpm 1.0.0\n":
        sys.exit("only release 1.0.0 may record a session")

    def answered(step):
        return f"$ {step['command']}\n{run(step['command'], directory)[0]}"

    session.write_text(STEP.sub(answered, session.read_text()))


def replay(session, directory):
    steps = list(STEP.finditer(session.read_text()))
    failed = 0
    for step in steps:
        output, messages = run(step["command"], directory)
        found = faults(step["command"], step["output"], output)
        if found:
            failed += 1
            print(f"$ {step['command']}", *found, messages, sep="\n")
    if failed or not steps:
        sys.exit(f"{session.name}: {failed} of {len(steps)} commands differ from the release")
    print(f"{session.name}: all {len(steps)} commands do what they did in the release")


def main():
    with tempfile.TemporaryDirectory() as directory:
        shutil.copytree(FIXTURES / "files", directory, dirs_exist_ok=True)
        (record if sys.argv[2:] == ["--record"] else replay)(Path(sys.argv[1]), directory)


if __name__ == "__main__":
    main()
