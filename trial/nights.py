"""Real nights as the trial uses them: each field star in turn is the target, with a known signal.

A folder of nights holds index.csv (night, target, plain) and NIGHT.csv.gz (star, jd, mag and perhaps
mag_err). Nights whose names agree up to the first underscore are of one field. `plain` is "yes" where
the observers' own target plainly varies.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from model import Floats

MOST_TARGETS = 40  # Of a night, so that no night rules the figures.
# The signals, and their root mean square over the star's frame-to-frame noise.
CASES = [("none", 0), ("slow", 1), ("slow", 2), ("fast", 2)]
FIELDS = ("whole field", "four stars")


@dataclass(frozen=True)
class Night:
    """The field stars and frames that are nearly all there, without the observers' target."""

    name: str
    path: Path
    target: str
    is_plain: bool
    times: Floats
    mags: Floats
    errors: Floats | None

    @property
    def field(self) -> str:
        return self.name.partition("_")[0]


@dataclass(frozen=True)
class Trial:
    """Some stars, and after them one more star with each signal of `CASES` in turn."""

    night: Night
    label: str
    mags: Floats
    errors: Floats | None


def read_night(path: Path, name: str, target: str, is_plain: bool) -> Night:
    rows = pd.read_csv(path)
    rows = rows[rows.star != target]
    mags = rows.pivot_table(index="jd", columns="star", values="mag")
    filled = mags.notna().mean(axis=1)
    mags = mags[filled > 0.8 * filled.median()]
    mags = mags.loc[:, mags.notna().mean() >= (0.95 if mags.shape[1] < 100 else 0.995)].dropna()
    errors = None
    if "mag_err" in rows:
        bars = rows.pivot_table(index="jd", columns="star", values="mag_err")
        errors = bars.reindex_like(mags).to_numpy().T
    return Night(name, path, target, is_plain, mags.index.to_numpy(), mags.to_numpy().T, errors)


def read_nights(folder: Path) -> list[Night]:
    index = pd.read_csv(folder / "index.csv", keep_default_na=False)
    return [
        read_night(folder / f"{name}.csv.gz", name, target, plain == "yes")
        for name, target, plain in index[["night", "target", "plain"]].to_numpy()
    ]


def spread(values: Floats) -> Floats:
    """The standard deviation along the last axis, from the median absolute deviation."""
    deviations = np.abs(values - np.median(values, axis=-1, keepdims=True))
    return np.asarray(1.4826 * np.median(deviations, axis=-1))


def signal(kind: str, times: Floats, rng: np.random.Generator) -> Floats:
    """A fast wave, or else a random walk, a line or a slow wave, with a variance of 1."""
    u = (times - times[0]) / np.ptp(times)
    if kind == "fast":
        curve = np.sin(2 * np.pi * (np.arange(len(u)) / rng.uniform(4, 10) + rng.random()))
    else:
        walk = np.cumsum(rng.normal(size=len(u)) * np.sqrt(np.diff(u, prepend=0)))
        line = u * rng.choice([-1, 1])
        wave = np.sin(2 * np.pi * (u / rng.uniform(1 / 3, 1) + rng.random()))
        curve = [walk, line, wave][rng.integers(3)]
    return np.asarray((curve - curve.mean()) / curve.std())


def trials(night: Night) -> Iterator[Trial]:
    """Each star against the whole field, and against four stars of like brightness."""
    rng = np.random.default_rng(zlib.crc32(night.name.encode()))
    mags, levels = night.mags, np.median(night.mags, axis=1)
    noises = spread(np.diff(mags - np.median(mags - levels[:, None], axis=0)))
    weights = 1 / (noises**2 + np.median(noises) ** 2)
    for star in rng.permutation(len(mags))[:MOST_TARGETS]:
        others = np.delete(np.arange(len(mags)), star)
        reference = weights[others] @ mags[others] / weights[others].sum()
        noise = spread(np.diff(mags[star] - reference)) / np.sqrt(2)
        near = others[np.argsort(np.abs(levels[others] - levels[star] + 0.3))[:8]]
        for label, stars in zip(FIELDS, (others, rng.permutation(near)[:4]), strict=True):
            rows = np.concatenate([stars, [star] * len(CASES)])
            curves = mags[rows]
            curves[len(stars) :] += [s * noise * signal(k, night.times, rng) for k, s in CASES]
            yield Trial(night, label, curves, None if night.errors is None else night.errors[rows])


def shares(p: Floats) -> dict[str, float]:
    """The trial's figures at alpha = 0.01. `p` has a row for each star and a column for each case."""
    still, *moved = p.T
    found = {f"{kind}_{size}": own < 0.01 for (kind, size), own in zip(CASES[1:], moved, strict=True)}
    kinds = {"variable": still < 0.01, "sure": still < 1e-4, "possibly": (still >= 0.01) & (still < 0.05)}
    return {name: float(flags.mean()) for name, flags in (kinds | found).items()}
