#!/usr/bin/env python3
"""Windows a real CT slice under encryption. See docs/ct-slice.md.

The slice is pydicom's sample CT_small.dcm, which its authors reduced to 128 x 128 from the image
CT1 of the DICOM Working Group 4 test set, published by NEMA.
"""

import argparse
import sys
import time

import mmpm
import numpy as np
import pydicom
from numpy.typing import NDArray
from PIL import Image
from pydicom.data import get_testdata_file

LOW, HIGH = -160, 240  # the usual window for soft tissue, in Hounsfield units
BRIGHTEST = 4095  # a public bound on the stored pixels: the CT scale has 12 bits


def window(units: NDArray[np.int64]) -> NDArray[np.int64]:
    """Black up to LOW, white from HIGH, and a ramp between them."""
    return (np.clip(units, LOW, HIGH) - LOW) * 255 // (HIGH - LOW)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=128, help="of a central square; default 128")
    parser.add_argument("--threads", type=int, help="default: every CPU")
    parser.add_argument("--picture", metavar="FILE.png", help="draw the slice before and after")
    options = parser.parse_args()
    if not 1 <= options.size <= 128:
        parser.error("--size must be from 1 to 128")

    scan = pydicom.dcmread(str(get_testdata_file("CT_small.dcm")))
    square = slice((128 - options.size) // 2, (128 + options.size) // 2)
    stored = scan.pixel_array[square, square].astype(np.int64)
    slope, intercept = int(scan.RescaleSlope), int(scan.RescaleIntercept)

    def table(values: NDArray[np.int64]) -> NDArray[np.int64]:
        return window(values * slope + intercept)

    def serve(evaluator: mmpm.Evaluator, pixels: mmpm.Ciphertexts) -> mmpm.Ciphertexts:
        return evaluator.apply(table, pixels, packed=True)

    plan = mmpm.Program(serve, mmpm.Input(stored.shape, max=BRIGHTEST)).plan()
    print(plan)
    secret, eval_key = plan.keygen()
    evaluator = mmpm.Evaluator(eval_key, threads=options.threads)

    request = secret.encrypt(stored, max=BRIGHTEST).to_bytes()  # the clinic
    start = time.perf_counter()
    reply = serve(evaluator, mmpm.from_bytes(request)).to_bytes()  # the server
    seconds = time.perf_counter() - start
    windowed = secret.decrypt(mmpm.from_bytes(reply))  # the clinic again

    if not np.array_equal(windowed, table(stored)):
        sys.exit("the decrypted pixels differ from the clear ones")
    print(f"all {windowed.size} pixels match, in the shape {windowed.shape}")
    print(
        f"a pixel: {1000 * seconds / stored.size:.1f} ms, {len(request) / stored.size:.1f} bytes "
        f"to the server, {len(reply) / stored.size:.1f} back"
    )
    if options.picture:
        gap = np.full((options.size, 4), 255)
        both = np.hstack([stored * 255 // BRIGHTEST, gap, windowed])
        zoomed = np.kron(both, np.ones((3, 3))).astype(np.uint8)
        Image.fromarray(zoomed).save(options.picture, optimize=True)


if __name__ == "__main__":
    main()
