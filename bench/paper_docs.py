#!/usr/bin/env python3
"""Puts the tables and plots of the two paper studies into docs/paper.md.

mmpm run configs/paper-table1.ini --out table1
mmpm run configs/paper-table2.ini --out table2
bench/paper_docs.py table1 table2
"""

import argparse
import re
import shutil
import sys
from pathlib import Path

BEGIN = "<!-- results: written by bench/paper_docs.py -->\n"
END = "<!-- end of results -->\n"
PLOTS = {"time": "Time against plaintext size", "keys": "Key size against plaintext size"}


def excerpt(study: Path, docs: Path) -> str:
    """Copies a study's plots into docs/plots, and returns its part of the page."""
    report = (study / "report.md").read_text(encoding="utf-8")
    section = re.search(r"^## (Beside the paper, n = (\d+))\n(.*?)^## ", report, re.M | re.S)
    if section is None:
        sys.exit(f"{study} holds no study of the paper's parameters")
    heading, n, body = section.groups()
    facts = re.findall(r"^(?:mmpm \d|\d+ points measured).*", report, re.M)
    # The page explains the columns once for both studies, so the report's own prose stays out.
    tables = re.findall(r"(?:^\|.*\n)+", body, re.M)
    text = f"\n### {heading}\n\n" + "\n".join([*facts, "", *tables]) + "\n"
    (docs / "plots").mkdir(exist_ok=True)
    for name, caption in PLOTS.items():
        target = f"plots/paper-n{n}-{name}.svg"
        shutil.copyfile(study / f"{name}.svg", docs / target)
        text += f"![{caption}, n = {n}]({target})\n"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("studies", nargs="+", type=Path, metavar="DIR")
    parser.add_argument("--docs", type=Path, default=Path(__file__).resolve().parents[1] / "docs")
    options = parser.parse_args()
    page = options.docs / "paper.md"
    try:
        before, begin, rest = page.read_text(encoding="utf-8").partition(BEGIN)
        _, end, after = rest.partition(END)
        if not end:
            sys.exit(f"{page} lacks the comments that mark its results")
        results = "".join(excerpt(study, options.docs) for study in options.studies)
        page.write_text(before + begin + results + "\n" + end + after, encoding="utf-8")
    except OSError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
