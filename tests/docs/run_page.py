"""Runs the commands of a page of the manual, and checks what it says they print.

The `sh` blocks run in order, in one shell, in a scratch directory that looks like a built checkout.
A `text` block straight after one is its whole standard output, where a line "..." stands for any
lines. A comment "# prints: 1 2 3" gives words that must appear together in the block's output.
Blocks that build or install are left to CI's other parts, as is one after "<!-- not tested -->".
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(
    r"^(?P<opt_out><!-- not tested -->\n+)?```sh\n(?P<commands>.*?)^```\n"
    r"(?:\n*```text\n(?P<output>.*?)^```\n)?",
    re.MULTILINE | re.DOTALL,
)
BUILDS = re.compile(r"(^|\s)(\./run|\.ci/run|sudo|apt-get|git clone|cmake)(\s|$)")
MARK = "=== end of block ==="


def run(blocks, directory):
    """The standard output of each block."""
    (directory / "build").mkdir()
    (directory / "build/mmpm").symlink_to(Path(os.environ["MMPM"]).resolve())
    for name in "examples", "configs":
        (directory / name).symlink_to(ROOT / name)
    # SIZE is the side of the tutorial's image. This Python is the one that has NumPy.
    path = [str(directory / "build"), str(Path(sys.executable).parent), os.environ["PATH"]]
    environment = {**os.environ, "PATH": os.pathsep.join(path), "SIZE": "4"}
    script = "".join(f"{block['commands']}echo '{MARK}'\n" for block in blocks)
    result = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=directory,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    outputs = result.stdout.split(MARK + "\n")[:-1]
    if len(outputs) < len(blocks):
        sys.exit(f"exit status {result.returncode} in:\n{blocks[len(outputs)]['commands']}")
    return outputs


def checks(block, output):
    """Each thing that the page says of the block, and whether it is true."""
    if block["output"] is not None:
        lines = block["output"].splitlines()
        pattern = "".join(r"(.*\n)*" if line == "..." else re.escape(line) + "\n" for line in lines)
        yield block["output"], re.fullmatch(pattern, output) is not None
    for words in re.findall(r"# prints:? (.*)", block["commands"]):
        yield words, f" {' '.join(words.split())} " in f" {' '.join(output.split())} "


def main():
    page = Path(sys.argv[1])
    blocks = [
        block
        for block in BLOCK.finditer(page.read_text(encoding="utf-8"))
        if not block["opt_out"] and not BUILDS.search(block["commands"])
    ]
    with tempfile.TemporaryDirectory() as directory:
        outputs = run(blocks, Path(directory))
    checked = 0
    for block, output in zip(blocks, outputs, strict=True):
        for expected, holds in checks(block, output):
            if not holds:
                sys.exit(f"{block['commands']}\nshould print:\n{expected}\nbut printed:\n{output}")
            checked += 1
    if checked == 0:
        sys.exit(f"{page.name} states no result to check")
    print(f"{page.name}: {len(blocks)} blocks ran, and {checked} results are as printed")


if __name__ == "__main__":
    main()
