#!/usr/bin/env python3
"""Prints tests/reference/field-values.csv: what model.py gives for simulated fields.

The test is the project's own, so no other program has it. This checks the Rust code against a
second implementation, in which each star is really left out and nothing is skipped.
"""

from itertools import count, product

import model
import numpy as np
from model import Floats


def simulate(seed: int, stars: int, frames: int, bars: str, holes: float) -> tuple[Floats, Floats, Floats]:
    """The same times, magnitudes and error bars as `simulate` in second_implementation.rs."""

    def uniform() -> float:
        nonlocal seed
        seed = (seed * 6364136223846793005 + 1442695040888963407) % 2**64
        return (seed >> 11) / 2**53

    times = np.cumsum([1 + 20 * uniform() ** 30 for _ in range(frames)])
    clouds = [0.2 * uniform() for _ in range(frames)]
    mags, errors = np.zeros((2, stars + 1, frames))
    for source in range(stars + 1):
        level, wave, phase, lacks = 15 + 3 * uniform(), uniform() ** 12, 6 * uniform(), holes * uniform()
        colour, rate = 0.02 * uniform(), 2 * uniform() ** 2
        for i in range(frames):
            error = (0.002 + 0.004 * np.exp(level - 16.5)) * (1 + uniform() if bars == "changing" else 1)
            mag = level + clouds[i] + 2 * error * (uniform() + uniform() + uniform() - 1.5)
            mag += colour * i / frames + 30 * wave * error * np.sin(rate * i + phase)
            mag += 0.2 if uniform() < 0.01 else 0
            mag -= level if bars == "levelled" else 0
            is_missing = uniform() < lacks or (bars == "pointings" and source % 4 and i % 2 == source % 2)
            mags[source, i], errors[source, i] = np.nan if is_missing else mag, error
    return times, mags, errors


def main() -> None:
    print("seed,stars,frames,bars,holes,target_ln_p,scan_sum_ln_p")
    sizes = [(0, 30), (1, 6), (2, 35), (3, 9), (4, 35), (5, 100), (9, 20), (25, 50), (6, 400), (150, 30)]
    cases = [*product(sizes, ("steady", "changing", "none"), (0.0, 0.2))]
    cases += [((130, 40), "levelled", 0.0), ((130, 40), "pointings", 0.0)]
    for seed, ((stars, frames), bars, holes) in zip(count(1), cases):
        holes = holes if frames >= 20 else 0.0
        times, mags, errors = simulate(seed, stars, frames, bars, holes)
        every = np.ones(stars + 1, dtype=bool)
        target, scan = (
            model.p_values(model.summarise(times, mags, None if bars == "none" else errors, flags), stars + 1)
            for flags in (np.arange(stars + 1) > 0, every if stars else ~every)
        )
        print(f"{seed},{stars},{frames},{bars},{holes},{np.log(target[0]):.10g},{np.log(scan).sum():.10g}")


if __name__ == "__main__":
    main()
