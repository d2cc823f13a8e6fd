#!/usr/bin/env python3
"""Classifies encrypted handwritten digits with a two-layer network. See docs/digits.md.

The data is scikit-learn's copy of "Optical Recognition of Handwritten Digits", by E. Alpaydin and
C. Kaynak (UCI Machine Learning Repository, 1998).
"""

import argparse
import sys
import time
from dataclasses import dataclass

import mmpm
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from sklearn.datasets import load_digits
from sklearn.model_selection import train_test_split

Integers = NDArray[np.int64]

BRIGHTEST = 4  # the client reduces each pixel from 0..16 to 0..4
HIDDEN = 20
SHIFT = 2  # a hidden unit divides its sum by 2^SHIFT, and rounds
HIGHEST = 7  # of its outputs
HEAVIEST = 2  # of the weights


def activation(sums: Integers) -> Integers:
    return np.clip((sums + (1 << SHIFT - 1)) >> SHIFT, 0, HIGHEST)


@dataclass(frozen=True)
class Network:
    w1: Integers
    b1: Integers
    w2: Integers
    b2: Integers

    def clear(self, images: Integers) -> Integers:
        return activation(images @ self.w1 + self.b1) @ self.w2 + self.b2

    def encrypted(self, evaluator: mmpm.Evaluator, images: mmpm.Ciphertexts) -> mmpm.Ciphertexts:
        hidden = evaluator.apply(activation, evaluator.unpack(images).matmul(self.w1, self.b1))
        return evaluator.pack(hidden.matmul(self.w2, self.b2))


def train(images: Integers, labels: Integers, steps: int = 4000, batch: int = 128) -> Network:
    """Gradient descent through the rounded network, as if each rounding had a slope of 1."""
    random = np.random.default_rng(0)
    mean = images.mean(axis=0)
    w1, b1 = random.normal(0, 0.6, (64, HIDDEN)), np.full(HIDDEN, (HIGHEST << SHIFT) / 3)
    w2, b2 = random.normal(0, 0.6, (HIDDEN, 10)), np.zeros(10)
    for rate in np.linspace(1, 0, steps):
        chosen = random.choice(len(images), batch)
        x = images[chosen] - mean + random.normal(0, 0.6, (batch, 64))
        sums = (x @ w1.round() + b1) / (1 << SHIFT)
        hidden = sums.round().clip(0, HIGHEST)
        odds = np.exp((hidden @ w2.round() + b2) / 4)
        error = (odds / odds.sum(axis=1, keepdims=True) - np.eye(10)[labels[chosen]]) / batch
        back = error @ w2.round().T * ((sums > 0) & (sums < HIGHEST))
        # The decay keeps the first layer's weights small, and so its sums narrow.
        w1 = (w1 - rate * (x.T @ back + 0.002 * w1)).clip(-HEAVIEST, HEAVIEST)
        w2 = (w2 - rate * hidden.T @ error).clip(-HEAVIEST, HEAVIEST)
        b1, b2 = b1 - rate * back.sum(axis=0), b2 - rate * error.sum(axis=0)
    return Network(*(a.round().astype(np.int64) for a in (w1, b1 - mean @ w1.round(), w2, b2)))


def trained() -> tuple[Network, Integers, Integers]:
    """The network, and the quarter of the images that it has not seen, with their labels."""
    pixels, labels = load_digits(return_X_y=True)
    seen, unseen, seen_labels, unseen_labels = train_test_split(
        pixels.astype(np.int64) // 4, labels, test_size=0.25, random_state=0, stratify=labels
    )
    return train(seen, seen_labels), unseen, unseen_labels


def draw(images: Integers, answers: Integers, labels: Integers, path: str) -> None:
    picture = Image.new("RGB", (72 * 10, 96 * -(-len(images) // 10)), "white")
    for i, (image, answer, label) in enumerate(zip(images, answers, labels, strict=True)):
        left, top = 72 * (i % 10) + 4, 96 * (i // 10) + 4
        grey = np.kron(240 - 240 * image.reshape(8, 8) // BRIGHTEST, np.ones((8, 8)))
        picture.paste(Image.fromarray(grey.astype(np.uint8)), (left, top))
        text, colour = (
            (f"{answer}", "navy") if answer == label else (f"{answer}, not {label}", "red")
        )
        ImageDraw.Draw(picture).text((left + 32, top + 77), text, colour, anchor="mm", font_size=16)
    picture.save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=int, default=30, help="up to 450; default 30")
    parser.add_argument("--threads", type=int, help="default: every CPU")
    parser.add_argument("--picture", metavar="FILE.png", help="draw the images and the answers")
    options = parser.parse_args()
    if options.images < 1:
        parser.error("--images must be at least 1")

    network, images, labels = trained()
    accuracy = np.mean(network.clear(images).argmax(axis=1) == labels)
    print(f"accuracy in the clear: {accuracy:.1%} of {len(images)} held-out images")
    images, labels = images[: options.images], labels[: options.images]

    program = mmpm.Program(network.encrypted, mmpm.Input(images.shape, max=BRIGHTEST, public=True))
    plan = program.plan()
    print(plan)
    secret, eval_key = plan.keygen()
    evaluator = mmpm.Evaluator(eval_key, threads=options.threads)

    request = secret.public_key().encrypt(images, max=BRIGHTEST).to_bytes()  # anyone
    start = time.perf_counter()
    reply = network.encrypted(evaluator, mmpm.from_bytes(request)).to_bytes()  # the server
    seconds = time.perf_counter() - start
    scores = secret.decrypt(mmpm.from_bytes(reply))  # the owner of the secret

    if not np.array_equal(scores, network.clear(images)):
        sys.exit("the decrypted scores differ from the clear ones")
    answers, count = scores.argmax(axis=1), len(images)
    print(
        f"all {scores.size} scores match; {np.sum(answers == labels)} of {count} digits are right"
    )
    print(
        f"an image: {seconds / count:.3f} s, {len(request) / count:.0f} bytes to the server, "
        f"{len(reply) / count:.0f} back"
    )
    if options.picture:
        draw(images, answers, labels, options.picture)


if __name__ == "__main__":
    main()
