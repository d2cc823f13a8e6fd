#!/usr/bin/env python3
"""The plaintext ends of the tutorial's image pipeline.

image.py scan SIZE            prints a made-up 12-bit scan of a head, one pixel a line
image.py draw BITS OUT.png    draws the square image on standard input
"""

import math
import struct
import sys
import zlib
from pathlib import Path

# Centre, half-axes and density, later ones on top. The soft tissues differ by 1 or 2% of the
# range, as in a CT scan, so they look alike until they are windowed.
ELLIPSES = [
    (0.0, 0.0, 0.80, 0.95, 3400),  # skull
    (0.0, 0.0, 0.68, 0.83, 1060),  # grey matter
    (0.0, 0.0, 0.52, 0.66, 1045),  # white matter
    (-0.16, -0.12, 0.10, 0.30, 1010),  # ventricles
    (0.16, -0.12, 0.10, 0.30, 1010),
    (0.26, 0.42, 0.16, 0.16, 1095),  # lesion
]


def density(x: float, y: float) -> int:
    inside = [d for cx, cy, a, b, d in ELLIPSES if math.hypot((x - cx) / a, (y - cy) / b) <= 1]
    return inside[-1] if inside else 0


def scan(size: int) -> list[int]:
    centres = [(2 * i + 1) / size - 1 for i in range(size)]
    return [density(x, y) for y in centres for x in centres]


def chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def png(pixels: list[int], bits: int) -> bytes:
    """8-bit grey, enlarged to about 256 pixels a side."""
    size = math.isqrt(len(pixels))
    if size == 0 or size * size != len(pixels):
        sys.exit(f"{len(pixels)} pixels do not make a square")
    zoom = max(1, 256 // size)
    grey = [pixel * 255 // (2**bits - 1) for pixel in pixels]
    side = range(size * zoom)
    rows = b"".join(b"\0" + bytes(grey[y // zoom * size + x // zoom] for x in side) for y in side)
    header = struct.pack(">IIBBBBB", len(side), len(side), 8, 0, 0, 0, 0)
    body = chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + body


def main() -> None:
    match sys.argv[1:]:
        case ["scan", size]:
            print(*scan(int(size)), sep="\n")
        case ["draw", bits, path]:
            Path(path).write_bytes(png([int(line) for line in sys.stdin], int(bits)))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
