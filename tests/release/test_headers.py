"""Holds today's headers and libraries to every declaration in the release's headers.

test_headers.py RELEASED_INCLUDE CC NM SHARED STATIC
"""

import re
import subprocess
import sys
import unittest
from pathlib import Path

RELEASED = Path(sys.argv[1])
TODAY = Path(__file__).resolve().parents[2] / "include"
CC, NM, SHARED, STATIC = sys.argv[2:6]


def text_of(root, header, seen):
    """A header without its comments, after those that it includes."""
    if header in seen:
        return ""
    seen.add(header)
    text = re.sub(r"/\*.*?\*/", "", (root / header).read_text(), flags=re.DOTALL)
    included = re.findall(r"#include <(mmpm/\w+\.h)>", text)
    return "".join(text_of(root, name, seen) for name in included) + text


def structs(text):
    """The body of each struct, and the names of its fields."""
    found = re.findall(r"typedef struct (mmpm_\w+) \{(.*?)\} \1;", text, re.DOTALL)
    return {name: (body, re.findall(r"(\w+)(?:\[\w+\])?[;,]", body)) for name, body in found}


def prototypes(text):
    return re.findall(r"^MMPM_API ([^;]*?\b(mmpm_\w+)\([^;]*;)", text, re.MULTILINE)


def claim(condition, failure):
    return f'_Static_assert({condition}, "{failure}");'


def layout_claims(name, body, fields, fields_today):
    old = f"struct released_{name}"
    yield f"{old} {{{body}}};"
    for field in fields:
        types = ", ".join(f"__typeof__(&(({each} *)0)->{field})" for each in (name, old))
        yield claim(f"__builtin_types_compatible_p({types})", f"{name}.{field} changed its type")
        yield claim(f"offsetof({name}, {field}) == offsetof({old}, {field})", f"{field} moved")
    if fields[0] != "size":
        yield claim(f"sizeof({name}) == sizeof({old})", f"{name} has no size, so it cannot grow")
    else:
        yield f"{name} initialised_{name} = MMPM_INIT({name});"
    for field in fields_today:
        if field not in fields:
            yield claim(f"offsetof({name}, {field}) >= sizeof({old})", f"{field} is in padding")


def claims(header):
    """C that compiles only if today's header still offers all that the released one did."""
    released = text_of(RELEASED, header, set())
    today = structs(text_of(TODAY, header, set()))
    yield f"#include <{header}>"
    constants = re.findall(r"\b(MMPM_\w+) = (\d+)", released)
    for name, value in constants + re.findall(r"#define (MMPM_\w+) (\d+)", released):
        yield claim(f"{name} == {value}", f"{name} changed its value")
    for name in re.findall(r"(?:\}|typedef struct \w+) (mmpm_\w+);", released):
        yield f"{name} *pointer_to_{name};"
    yield from re.findall(r"typedef [^;{]*\(\*mmpm_\w+\)[^;]*;", released)
    for name, (body, fields) in structs(released).items():
        yield from layout_claims(name, body, fields, today.get(name, ("", []))[1])
    for prototype, name in prototypes(released):
        yield f"__typeof__({name}) *pointer_to_{name};"
        yield prototype


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


class Headers(unittest.TestCase):
    def test_all_of_the_release_is_read(self):
        text = text_of(RELEASED, "mmpm/mmpm.h", set())
        self.assertEqual(len(prototypes(text)), len(re.findall(r"^MMPM_API ", text, re.MULTILINE)))
        self.assertEqual(len(structs(text)), len(re.findall(r"typedef struct \w+ \{", text)))
        self.assertEqual((len(prototypes(text)), len(structs(text))), (55, 22))

    def test_each_header_keeps_its_constants_layouts_and_signatures(self):
        for path in sorted(RELEASED.glob("mmpm/*.h")):
            with self.subTest(path.name):
                done = subprocess.run(
                    [CC, "-std=c11", "-Werror", "-fsyntax-only", "-I", TODAY, "-x", "c", "-"],
                    input="\n".join(claims(f"mmpm/{path.name}")),
                    capture_output=True,
                    text=True,
                    check=False,
                )
                self.assertEqual(done.returncode, 0, done.stderr)

    def test_both_libraries_keep_every_symbol(self):
        released = {name for _, name in prototypes(text_of(RELEASED, "mmpm/mmpm.h", set()))}
        for library in (["--dynamic", SHARED], [STATIC]):
            defined = output_of(NM, "--defined-only", "--extern-only", *library).split()
            self.assertEqual(released - set(defined), set(), library)

    def test_linked_programs_find_the_library_under_its_old_name(self):
        self.assertTrue(Path(SHARED).with_name("libmmpm.so.1").samefile(SHARED))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
