"""Checks that the C files named as arguments keep to the layout of docs/architecture.md."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Each folder of the library may use those after it.
LIBRARY = [
    "api",
    "sched",
    "engine/bootstrap",
    "engine/files",
    "engine/batch",
    "engine/keys",
    "engine/plan",
    "engine/kernels",
    "base",
]
MAY_USE = {folder: LIBRARY[i:] for i, folder in enumerate(LIBRARY)} | {
    "sched": ["sched", "base"],  # it knows no cryptography
    "cli": ["cli", "bench", "io", "base"],
    "bench": ["bench", "io", "base"],
    "io": ["io", "base"],
    "python": ["python", "io", "base"],  # for the names that it shares with the command
    "examples": [],
    "include": [],
}

INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)
PUBLIC_DEFINITION = re.compile(r"^(?!static|typedef)\w[^\n(=]*\b(mmpm_\w+)\(", re.MULTILINE)


def folder_of(path: str) -> str | None:
    return next((folder for folder in MAY_USE if path.startswith(folder + "/")), None)


def wrong_includes(path: str, text: str) -> Iterator[str]:
    folder = folder_of(path)
    if folder is None:
        yield f"{path} is in no folder of the layout"
        return
    for header in INCLUDE.findall(text):
        if folder_of(header) not in MAY_USE[folder]:
            yield f"{path} includes {header}, but {folder}/ may use only {MAY_USE[folder]}"


def misplaced_functions(path: str, text: str) -> Iterator[str]:
    if not path.endswith(".c"):
        return
    header = Path("include/mmpm", Path(path).stem + ".h")
    declared = header.read_text() if path.startswith("api/") and header.exists() else ""
    for name in PUBLIC_DEFINITION.findall(text):
        if f"{name}(" not in declared:
            yield f"{path} defines {name}, which belongs in the api/ file named after its header"


def cycles(texts: dict[str, str]) -> Iterator[str]:
    """A source file and its header are one unit, and no two units need each other."""
    needs: dict[str, set[str]] = {}
    for path, text in texts.items():
        used = {header[:-2] for header in INCLUDE.findall(text)}
        needs.setdefault(path[:-2], set()).update(used - {path[:-2]})
    while True:
        try:
            graphlib.TopologicalSorter(needs).prepare()
            return
        except graphlib.CycleError as error:
            cycle = error.args[1]
            yield "these need each other: " + ", ".join(cycle[1:])
            needs[cycle[1]].remove(cycle[0])


def main() -> int:
    texts = {path: Path(path).read_text() for path in sys.argv[1:] if not path.startswith("tests/")}
    faults = list(cycles(texts))
    for path, text in texts.items():
        faults += [*wrong_includes(path, text), *misplaced_functions(path, text)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
