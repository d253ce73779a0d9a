#!/usr/bin/env python3
"""Prints field-values.csv: the calibration, the screening and the survey on simulated fields.

These methods are the project's own, so no other program has them. This is a second implementation
of docs/methods.md and docs/surveys.md, on whole arrays and with each star really left out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import optimize, special, stats

Array = Any
Measure = Callable[[list[int]], Array]


def simulate(seed: int, stars: int, frames: int, bars: str, holes: float) -> tuple[Array, Array]:
    """The same field as `simulate` in second_implementation.rs."""

    def uniform() -> float:
        nonlocal seed
        seed = (seed * 6364136223846793005 + 1442695040888963407) % 2**64
        return (seed >> 11) / 2**53

    clouds = [0.2 * uniform() for _ in range(frames)]
    mags, errors = np.zeros((2, stars + 1, frames))
    for source in range(stars + 1):
        level, wave, phase, lacks = 15 + 3 * uniform(), uniform() ** 12, 6 * uniform(), holes * uniform()
        if bars == "clump" and source % 3 == 0:
            level, wave = 16.5 + (level - 15) / 100, 50 + wave
        for i in range(frames):
            error = 0.002 + 0.004 * np.exp(level - 16.5)
            error *= 1 + uniform() if bars == "changing" else 1
            error *= 0.1 + 2 * uniform() if bars == "uneven" else 1
            error = np.ceil(error * 250) / 250 if bars == "rounded" else error
            mag = level + clouds[i] + 2 * error * (uniform() + uniform() + uniform() - 1.5)
            mag += (0.003 + 60 * wave * error) * np.sin(0.3 * i + phase)
            mags[source, i], errors[source, i] = np.nan if uniform() < lacks else mag, error
    return mags, None if bars == "none" else errors**2


def runs(frames: int, size: int) -> list[slice]:
    edges = [*range(0, frames - 1, size), frames] if size > 1 else range(frames + 1)
    return [slice(*pair) for pair in pairwise(edges)]


def usual_bins(frames: int) -> list[slice]:
    return runs(frames, min(max(frames // 4, 1), 5))


def blocks(items: Array) -> list[Array]:
    count = max(len(items) // 60, 1)
    return [items[i * len(items) // count : (i + 1) * len(items) // count] for i in range(count)]


def floored(variances: Array) -> Array:
    """No error bar is under half of its source's median one. A missing one becomes that too."""
    return np.fmax(variances, (np.nanmedian(variances**0.5, 1, keepdims=True) / 2) ** 2)


def judged_variances(mags: Array, stars: list[int], level: Array) -> Array:
    steps = np.diff(mags)
    own = np.log(np.nanmean((steps - np.nanmedian(steps[stars], 0)) ** 2, 1) / 2)
    order, variance = np.array(sorted(stars, key=lambda star: level[star])), np.zeros(len(mags))
    for index, block in enumerate(reversed(blocks(order[np.isfinite(own[order])]))):
        x = level[block] - level[block].mean()
        slope = np.clip((x @ own[block] + 0.5 * 0.921) / (x @ x + 0.5), 0, 1.842)
        line = np.exp(np.median((own - slope * level)[block]) + slope * level)
        variance = np.where((level <= level[block[-1]]) | (index == 0), line, variance)
    return variance[:, None] * np.ones_like(mags)


def excess(means: Array, variances: Array, frames: int, mag: float) -> list[float]:
    """The excess, the noise level, the least variance of an excess, and what stars are ordered by."""
    half = (len(means) - 1) / 2
    chi = np.sum((means - np.average(means, weights=1 / variances)) ** 2 / variances)
    value = np.log(chi / 2) - special.digamma(half)
    level = np.log(frames / np.sum(1 / variances))
    return [value, level, special.polygamma(1, half) + 0.16, level + 0.01 * mag]


def binned(values: Array, variances: Array, bins: list[slice]) -> tuple[Array, Array]:
    means = [np.average(values[..., b], -1, 1 / variances[..., b]) for b in bins]
    return np.array(means).T, np.array([1 / np.sum(1 / variances[..., b], -1) for b in bins]).T


def against(source: int, stars: list[int], values: Array, variances: Array, weights: Array) -> Array:
    """A source less the mean of the other stars, and its variance. NaN where either is missing."""
    others = [star for star in stars if star != source]
    shares = np.where(np.isfinite(values), weights, 0)[others]
    shares = shares / shares.sum(0)
    curve = values[source] - (np.sum(shares * np.nan_to_num(values[others]), 0) if others else np.nan)
    return curve, variances[source] + np.sum(shares**2 * variances[others], 0)


def scores(stars: list[int], excesses: Array) -> dict[int, float]:
    found: dict[int, float] = {}
    parts, ceilings = blocks(sorted(stars, key=lambda star: excesses[star, 3])), []
    for block in parts:
        (value, level, least, _), third, slope = excesses[block].T, len(block) // 3, 0.0
        if third >= 3:
            rise, run = (np.median(v[-third:]) - np.median(v[:third]) for v in (value, level))
            slope = np.clip(rise * run / (run**2 + np.pi * least[0] / third / 0.25), -1, 1)
        above = value - slope * level - np.median(value - slope * level)
        found |= zip(block, above / np.maximum(1.4826 * np.median(abs(above)), least**0.5), strict=True)
        spread = max(1.4826 * np.median(abs(above)), least.mean() ** 0.5)
        ceilings.append(np.mean(value - above) + 3.5 * spread)
    for index in range(1, len(parts) - 1):
        bound = max(min(ceilings[:index]), min(ceilings[index + 1 :])) + np.log(30)
        for star in parts[index]:
            if excesses[star, 0] > bound:
                found[star] = max(found[star], 3.5 + excesses[star, 0] - bound)
    return found


def unless_thinning(leaving: list[int], kept: list[int], has: Array, excesses: Array) -> list[int]:
    """A frame that would lose over half of its stars loses only the one that scatters most."""
    thin = 2 * has[leaving].sum(0) > has[kept].sum(0)
    going: list[int] = []
    for star in sorted(leaving, key=lambda star: -excesses[star, :2].sum()):
        if not np.any(thin & has[star] & has[going].any(0)):
            going.append(star)
    return going


def screen(stars: list[int], measure: Measure, has: Array = None) -> list[int]:
    kept, least = stars, max(3, (len(stars) + 1) // 2)
    for _ in range(12):
        excesses = measure(kept)
        score = scores(kept, excesses)
        worst = sorted(kept, key=score.__getitem__, reverse=True)[: max(len(kept) - least, 0)]
        leaving = [star for star in worst if score[star] > 3.5]
        for star in worst[:3] if len(kept) <= 30 else []:
            likely = not leaving and (score[star] > 2 or (score[star] > 0 and excesses[star, 0] > 2))
            if likely and scores(kept, measure([s for s in kept if s != star]))[star] > 3.5:
                leaving = [star]
        if not leaving:
            break
        leaving = leaving if has is None else unless_thinning(leaving, kept, has, excesses)
        kept = [star for star in kept if star not in leaving]
    return kept


@dataclass
class Standing:
    t: float
    ln_p: float
    predicted: float
    critical: float


def standing(source: int, own: Array, stars: list[int], excesses: Array) -> Standing:
    near = sorted(stars, key=lambda star: abs(excesses[star, 3] - own[3]))[:31]
    value, level, least, _ = excesses[[star for star in near if star != source]].T
    if len(value) < 3:
        return Standing(np.inf, 0, np.inf, np.nan)  # No p, and nothing added to the sums.
    x, y, n, prior = level - level.mean(), value - value.mean(), len(value), least.mean()
    lever = x @ x + (3 * prior + y @ y) / (n + 2) / 0.25
    slope, df, offset = x @ y / lever, n + 2 - x @ x / lever, own[1] - level.mean()
    variance = (3 * prior + np.sum((y - slope * x) ** 2)) / df
    scale = np.sqrt(variance * (1 + 1 / n + offset**2 / lever) + max(own[2] - prior, 0))
    predicted = value.mean() + slope * offset
    t = (own[0] - predicted) / scale
    return Standing(t, stats.t.logsf(t, df), predicted, stats.t.isf(0.01, df) * scale)


def assess(mags: Array, errors: Array, group: int) -> tuple[list[int], list[float]]:
    frames, everyone = mags.shape[1], range(len(mags))
    groups = runs(frames, group)
    suits = len(groups) >= 4 and frames >= 3 * len(groups) and max(g.stop - g.start for g in groups) <= 10
    bins = groups if suits else usual_bins(frames)
    sizes = np.array([b.stop - b.start for b in bins])

    def prepare(basis: list[int]) -> tuple[Measure, Array]:
        variances = judged_variances(mags, basis, mags.mean(1)) if errors is None else floored(errors)
        clear = mags - np.median((mags - mags.mean(1, keepdims=True))[basis], 0)
        means, noise = binned(clear - np.average(clear, 1, 1 / variances, keepdims=True), variances, bins)
        typical = stats.hmean(variances, 1)

        def measure(stars: list[int]) -> Array:
            weights = 1 / (noise + np.median(typical[stars]) / sizes)
            curves = [against(s, stars, means, noise, weights) for s in everyone]
            return np.array([excess(*curves[s], frames, mags[s].mean()) for s in everyone])

        return measure, typical

    stars = list(everyone[1:])
    kept = screen(stars, prepare(stars)[0])
    measure, typical = prepare(kept)
    excesses, weights = measure(kept), 1 / (typical + np.median(typical[kept]))[:, None]
    all_stand = [standing(s, excesses[s], kept, excesses) for s in everyone]
    curves = [against(s, kept, mags, mags, weights)[0] for s in everyone]
    plain = [against(s, kept, mags, mags, 1)[0] for s in everyone]
    dof, usual = len(bins) - 1, np.exp(all_stand[0].predicted + excesses[0, 1])
    needed = usual * np.exp(all_stand[0].critical + special.digamma(dof / 2)) / (dof / 2)
    signal = max(np.roots([1, -2 * 1.645 * usual**0.5, -dof * (needed - usual)]))
    return [star for star in stars if star not in kept], [
        all_stand[0].ln_p,
        sum(s.ln_p for s in all_stand),
        sum(np.exp((e[0] - s.predicted) / 2) for e, s in zip(excesses, all_stand, strict=True)),
        sum(stats.f_oneway(*(curve[g] for g in groups))[0] for curve in plain),
        sum(abs(curve - curve.mean()).sum() for curve in curves),
        signal * (8 / frames) ** 0.5,
    ]


def patchy_excess(curve: Array, noise: Array, mag: float) -> list[float]:
    has = np.isfinite(curve)
    if has.sum() < 6:
        return [np.nan] * 4
    return excess(*binned(curve[has], noise[has], usual_bins(has.sum())), has.sum(), mag)


def fitted_levels(mags: Array, stars: list[int], typical: Array) -> Array:
    """Each magnitude as a level plus a zero point, by a direct solution of the least squares."""
    has, variance = np.isfinite(mags[stars]), typical[stars]
    zero: Array = np.inf
    for _ in range(9):
        last = zero
        weights = has / (variance + np.median(typical[stars]))[:, None]
        normal = np.diag(weights.sum(0)) - weights.T @ (has / has.sum(1, keepdims=True))
        sums = np.nansum(weights * (mags - np.nanmean(mags, 1, keepdims=True))[stars], 0)
        zero = np.linalg.lstsq(normal, sums, rcond=1e-10)[0]
        zero -= np.average(zero, weights=weights.sum(0))
        variance = np.maximum(np.nanvar((mags - zero)[stars], 1), typical[stars])
        if np.all(abs(zero - last) < 1e-3):
            break
    return np.nanmean(mags - zero, 1)


def survey(mags: Array, errors: Array) -> list[float]:
    has = np.isfinite(mags)
    stars = [star for star in range(len(mags)) if has[star].sum() >= 6]
    if errors is None:
        variances = judged_variances(mags, stars, fitted_levels(mags, stars, np.ones(len(mags))))
    else:
        variances = floored(np.where(has, errors, np.nan))
    typical = has.sum(1) / np.sum(has / variances, 1)
    level = fitted_levels(mags, stars, typical)

    def curves(stars: list[int], weighted: bool = True) -> list[Array]:
        weights = 1 / (variances + np.median(typical[stars])) if weighted else 1
        return [against(s, stars, mags - level[:, None], variances, weights) for s in range(len(mags))]

    def measure(stars: list[int]) -> Array:
        return np.array([patchy_excess(*curve, level[s]) for s, curve in enumerate(curves(stars))])

    kept = sorted(screen(stars, measure, has), key=level.__getitem__)
    excesses, epochs = measure(kept), has.sum(1)
    long = [star for star in stars if epochs[star] >= 1.5 * np.median(epochs[stars])]
    long_kept = screen(long, lambda _: excesses) if len(long) >= 10 else []

    def least_standing(source: int, own: Array) -> Standing:
        groups = [kept, long_kept] if long_kept and source in long else [kept]
        return min((standing(source, own, group, excesses) for group in groups), key=lambda s: s.t)

    covered = [star for star in kept if epochs[star] >= 0.8 * epochs[kept].max()]
    members = covered[::2][: min(max(len(kept) // 4, 2), 30)]
    formal = [curve[np.isfinite(curve)] for curve, _ in curves(members, False)]
    sd, dof = np.array([c.std(ddof=1) for c in formal]), np.array([len(c) - 1 for c in formal])
    pool, x = [s for s in kept if s not in members and dof[s] >= 5], np.exp(level - level[kept[0]])
    sums = np.zeros(8)
    for s, (curve, noise) in enumerate(curves(kept)):
        sums[:2] += np.nan_to_num([level[s], np.nanstd(curve, ddof=1)])
        sums[2] += np.nansum(abs(curve) * np.arange(len(curve)))
        if np.isfinite(excesses[s, 0]):
            stand = least_standing(s, excesses[s])
            sums[3:5] += stand.ln_p, np.exp((excesses[s, 0] - stand.predicted) / 2)
            curve[np.nanargmax(curve**2 / noise)] = np.nan
            trimmed = patchy_excess(curve, noise, level[s])
            if stand.ln_p < np.log(0.1) and np.isfinite(trimmed[0]):
                sums[5] += least_standing(s, trimmed).ln_p
        near = [c for c in sorted(pool, key=lambda c: abs(level[c] - level[s]))[:11] if c != s]
        if near and dof[s] >= 5:
            design = np.array([np.ones(len(near)), x[near]]).T
            s0, a = optimize.nnls(design, sd[near])[0] if len(near) > 1 else (1, 0)
            stack = np.average((sd / (s0 + a * x))[near] ** 2, weights=dof[near])
            f = (sd[s] / (s0 + a * max(x[s], x[near].min()))) ** 2 / stack
            sums[6:] += f, stats.f.logsf(f, dof[s], dof[near].sum() - 2 * (len(near) > 1))
    return list(sums)


def main() -> None:
    shapes = [(4, 14), (5, 21), (6, 30), (7, 40), (8, 23), (9, 30), (10, 60), (12, 35), (20, 30)]
    print("seed,stars,frames,bars,holes,group,left_out,values")
    usual = [*shapes * 11, *[(40, 26), (70, 18), (140, 22)] * 4]
    for seed, (stars, frames) in enumerate([*usual, *[(20, 30), (70, 18), (280, 22)] * 6]):
        bars, group = ["changing", "none", "steady", "changing"][seed % 4], [5, 2, 3, 10, 11][seed % 5]
        bars = bars if seed < len(usual) else ["rounded", "uneven", "rounded", "clump"][seed % 4]
        holes = [0, 0.4, 0.9][seed // 3 % 3] if stars >= 10 else 0
        mags, errors = simulate(seed, stars, frames, bars, holes)
        left_out, values = assess(mags, errors, group) if holes == 0 else ([], [])
        numbers = " ".join(f"{value:.10g}" for value in [*values, *survey(mags, errors)])
        print(f"{seed},{stars},{frames},{bars},{holes},{group},{' '.join(map(str, left_out))},{numbers}")


if __name__ == "__main__":
    with np.errstate(invalid="ignore", divide="ignore"):
        main()
