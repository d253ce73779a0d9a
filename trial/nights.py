"""Real nights as the trial uses them: each field star in turn is the target, with a known signal.

A folder of nights holds index.csv (night, target, plain) and NIGHT.csv.gz (star, jd, mag and perhaps
mag_err, airmass and fwhm). Nights whose names agree up to the first underscore are of one field. `plain`
is "yes" where the observers' own target plainly varies.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from model.field import Flags, Floats, Indices

MOST_TARGETS = 40  # Of a night, so that no night rules the figures.
# The signals, and their root mean square over the star's frame-to-frame noise. An event has its height.
CASES = [("none", 0), ("slow", 1), ("slow", 2), ("fast", 2), ("event", 30)]
CONDITIONS = ("airmass", "fwhm")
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
    conditions: dict[str, Floats]  # The stars' median in each frame, by the name of its column.

    @property
    def field(self) -> str:
        return self.name.partition("_")[0]


@dataclass(frozen=True)
class Trial:
    """Some stars, and after them one more star with each signal of `CASES` in turn."""

    night: Night
    label: str
    stars: Indices  # Their rows in the night.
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
    medians = rows.groupby("jd")[[column for column in CONDITIONS if column in rows]].median()
    conditions = {column: medians[column].reindex(mags.index).to_numpy() for column in medians.columns}
    return Night(name, path, target, is_plain, mags.index.to_numpy(), mags.to_numpy().T, errors, conditions)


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
    """A brightening of 1 in three frames, or a fast wave or a slow change with a variance of 1.

    A slow change is a random walk, a line or a slow wave.
    """
    if kind == "event":
        return np.where(np.abs(np.arange(len(times)) - len(times) // 3) <= 1, -1.0, 0.0)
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
            yield Trial(night, label, stars, curves, None if night.errors is None else night.errors[rows])


def shares(p: Floats, is_variable: Flags, is_possibly_variable: Flags) -> dict[str, float]:
    """The trial's figures. Each table has a row for each star and a column for each case."""
    counted = {"variable": is_variable[:, 0], "sure": p[:, 0] < 1e-4, "possibly": is_possibly_variable[:, 0]}
    for (kind, size), found in zip(CASES[1:], is_variable.T[1:], strict=True):
        counted[f"{kind}_{size}"] = found
    return {name: float(flags.mean()) for name, flags in counted.items()}
