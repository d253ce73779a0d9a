#!/usr/bin/env python3
"""Prints tests/reference/field-values.csv: what the NumPy model gives for simulated fields.

The test is the project's own, so no other program has it. This checks the Rust code against a
second implementation. second_implementation.rs simulates the same fields, draw for draw.
"""

from dataclasses import astuple, dataclass
from itertools import product
from math import exp, log, sin

import numpy as np
from model.field import Cause, Condition, Field
from model.verdict import FieldModel

# What the sources do besides their waves, in fields that come with no conditions.
BARE_SCENES = (
    "events",
    "outliers",
    "poor frames",
    "nights",
    "clouds",
    "filters",
    "two fields",
    "rounded",
    "shared filters",
)
# The same in fields that come with all the conditions. In the first, no source responds to any. With
# "too much", the target responds by a little more than the model allows.
SCENES_WITH_CONDITIONS = (
    *("no response", "airmass", "seeing", "flip", "position", "exposure", "observers"),
    *("sky", "saturation", "peaks", "seeing on nights", "too much drift", "too much airmass"),
    *("too much seeing", "too much exposure", "too much between observers"),
)


@dataclass(frozen=True)
class Case:
    """The first columns of a row. `holes` is the greatest share of frames that a source lacks."""

    stars: int
    frames: int
    bars: str
    holes: float
    scene: str


@dataclass
class Uniform:
    """Knuth's linear congruential generator."""

    state: int

    def __call__(self) -> float:
        self.state = (self.state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self.state >> 11) / 2**53


@dataclass(frozen=True)
class Frame:
    number: int
    progress: float  # From 0 at the first frame towards 1.
    night: int
    time: float
    cloud: float
    airmass: float
    seeing: float
    sky: float
    side: float
    exposure: float
    observer: float
    position: float

    @property
    def peak(self) -> float:
        return exp(-self.cloud) * (3 / self.seeing) ** 2


def simulate_frames(case: Case, uniform: Uniform) -> list[Frame]:
    frames, clock = [], 0.0
    for number in range(case.frames):
        progress = number / case.frames
        night = 3 * number // case.frames if case.scene.endswith("nights") else 0
        clock += 1 + 20 * uniform() ** 30
        frame = Frame(
            number=number,
            progress=progress,
            night=night,
            time=clock + 86400 * night,
            cloud=(0.2 if case.stars and case.scene != "outliers" else 0) * uniform(),
            airmass=1.1 + 2 * (progress - 0.3) ** 2,
            seeing=3 + sin(5 * progress) + 0.6 * uniform(),
            sky=100 + 200 * progress + 60 * uniform(),
            side=float(progress > 0.57),
            exposure=60 if progress > 0.27 else 30,
            observer=4 * number // case.frames % 3,
            position=15 * progress + uniform() + (30 if progress > 0.71 else 0),
        )
        frames.append(frame)
    return frames


def effect(scene: str, frame: Frame, chance: float) -> float:
    """What the scene adds to a source of full strength, in magnitudes. `chance` is a uniform draw."""
    effects = {
        "events": 1.0 if 0.4 < frame.progress < 0.52 else 0,
        "outliers": 0.8 if chance < 0.12 else 0,
        "poor frames": chance - 0.5 if frame.number % 11 == 3 else 0,
        "nights": 0.1 * sin(2 * frame.night),
        "clouds": frame.cloud,
        "filters": 0.7 * (frame.number // 2 % 3),
        "shared filters": 0.7 * (frame.number // 2 % 3),
        "two fields": 2.0 * frame.side,
        "airmass": 0.15 * frame.airmass,
        "seeing": 0.4 * log(frame.seeing),
        "seeing on nights": 0.4 * log(frame.seeing),
        "flip": 0.15 * frame.side,
        "position": 0.003 * frame.position,
        "exposure": log(frame.exposure),
        "observers": 0.2 * frame.observer,
        "sky": 0.3 * log(frame.sky),
        "saturation": 0.4 * max(frame.peak - 0.7, 0),
        "peaks": 0.4 * max(frame.peak - 0.7, 0),
        "too much airmass": 0.66 * frame.airmass,
        "too much seeing": 0.3 * log(frame.seeing) + 0.25 * sin(5 * frame.progress),
        "too much drift": 0.0016 * frame.position,
        "too much exposure": -1.23 * log(frame.exposure),
        "too much between observers": 0.43 if frame.observer == 1 else 0,
    }
    return effects.get(scene, 0)


def simulate(seed: int, case: Case) -> Field:
    """A field under clouds, with gaps, outliers, a shared trend and a wave of any size in each source."""
    uniform = Uniform(seed)
    frames = simulate_frames(case, uniform)
    mags, errors, positions = np.zeros((3, case.stars + 1, case.frames))
    for source in range(case.stars + 1):
        level, wave, phase = 15 + 3 * uniform(), uniform() ** 12, 6 * uniform()
        lacks, colour, rate = case.holes * uniform(), 0.02 * uniform(), 2 * uniform() ** 2
        # The target shows the scene plainly, with either sign, and few stars do.
        strength = 2 * uniform() - 1
        strength = strength**5 if source else np.sign(strength) * (0.3 + 0.7 * abs(strength))
        if case.scene == "shared filters":
            strength += 1
        if case.scene.startswith("too much"):
            strength = float(source == 0)
        if source == 0 and case.scene == "no response":
            wave, rate = 0.3, 8 / case.frames
        for i, frame in enumerate(frames):
            change = strength * effect(case.scene, frame, uniform())
            error = 0.002 + 0.004 * exp(level - 16.5)
            error *= (1 + uniform()) * exp(0.5 * change) if case.bars == "changing" else 1
            mag = level + frame.cloud + 2 * error * (uniform() + uniform() + uniform() - 1.5)
            mag += change + colour * frame.progress + 30 * wave * error * sin(rate * i + phase)
            mag += 0.2 if uniform() < 0.01 else 0
            mag -= level if case.bars == "levelled" else 0
            mag = round(mag * 100) / 100 if case.scene == "rounded" else mag
            is_elsewhere = case.bars == "pointings" and source % 4 != 0 and i % 2 == source % 2
            mags[source, i] = np.nan if uniform() < lacks or is_elsewhere else mag
            errors[source, i], positions[source, i] = error, frame.position + 0.2 * uniform()
    times, bars = np.array([frame.time for frame in frames]), None if case.bars == "none" else errors
    if case.scene not in SCENES_WITH_CONDITIONS:
        return Field(times, mags, bars)
    columns = {
        Cause.AIRMASS: [frame.airmass for frame in frames],
        Cause.SEEING: [np.nan if frame.number % 17 == 0 else frame.seeing for frame in frames],
        Cause.SKY: [frame.sky for frame in frames],
        Cause.FLIP: [frame.side for frame in frames],
        Cause.EXPOSURE: [frame.exposure for frame in frames],
    }
    if case.scene.endswith("observers"):
        columns[Cause.INSTRUMENT] = [frame.observer for frame in frames]
    if case.scene == "peaks":
        columns[Cause.SATURATION] = [frame.peak for frame in frames]
    shared = [Condition(cause, np.array(values, dtype=float)) for cause, values in columns.items()]
    of_sources = {source: [Condition(Cause.POSITION, row)] for source, row in enumerate(positions)}
    return Field(times, mags, bars, shared, of_sources)


def cases() -> list[Case]:
    every_bars = ("steady", "changing", "none")
    short = [(0, 4), (0, 5), (1, 4), (2, 5), (4, 4), (7, 5), (1, 6), (3, 9)]
    long = [(0, 30), (2, 35), (4, 35), (5, 100), (9, 20), (25, 50), (6, 400), (150, 30)]
    found = [Case(*size, bars, 0.0, "waves") for size, bars in product(short + long, every_bars)]
    found += [Case(*size, bars, 0.2, "waves") for size, bars in product(long, every_bars)]
    found += [Case(130, 40, bars, 0.0, "waves") for bars in ("levelled", "pointings")]
    # Some of these stars have too few frames for the ratios, or for any test.
    found += [Case(12, 7, bars, 0.5, "waves") for bars in every_bars]
    sizes = [(0, 40), (0, 90), (1, 30), (2, 60), (3, 45), (6, 80), (14, 50), (0, 5), (5, 5)]
    for scene, (stars, frames) in product(BARE_SCENES + SCENES_WITH_CONDITIONS, sizes):
        # The error bars and the holes take turns. Holes would break a cycle of filters.
        turn = len(found) + len(found) // len(sizes)
        has_holes = turn % 2 == 1 and frames >= 20 and not scene.endswith("filters")
        found.append(Case(stars, frames, every_bars[turn % 3], 0.2 if has_holes else 0.0, scene))
    return found


def log_p(field: Field, stars: range, sources: range) -> list[float]:
    """The sums of ln p_of_change and of ln p, over those of the sources that can be tested."""
    evidence = FieldModel(field, np.isin(np.arange(len(field.mags)), stars)).test(sources)
    return list(np.nansum(np.log([astuple(each) for each in evidence]), axis=0))


def main() -> None:
    print("seed,stars,frames,bars,holes,scene", end=",")
    print("target_ln_p_of_change,target_ln_p,scan_sum_ln_p_of_change,scan_sum_ln_p")
    for seed, case in enumerate(cases(), start=1):
        field, sources = simulate(seed, case), range(case.stars + 1)
        target = log_p(field, stars=sources[1:], sources=sources[:1])
        scan = log_p(field, stars=sources if case.stars else range(0), sources=sources)
        print(seed, *astuple(case), *(f"{value:.10g}" for value in target + scan), sep=",")


if __name__ == "__main__":
    main()
