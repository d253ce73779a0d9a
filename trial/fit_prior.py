#!/usr/bin/env python3
"""Fits the prior of model.py to the field stars of real nights, and checks it field by field.

usage: fit_prior.py NIGHTS_FOLDER

The check is the trial of nights.py, with each field judged by a prior that was fitted without it.
The fitted numbers stand in model.py, and in excess.rs and scatter.rs of crates/stats/src/field.
"""

import sys
from dataclasses import replace
from pathlib import Path

import model
import numpy as np
import pandas as pd
from model import ExcessPrior, Floats, Prior, Ratio, Summary
from nights import CASES, FIELDS, Night, Trial, read_nights, shares, trials
from scipy.optimize import minimize
from scipy.special import logsumexp

# Of the centre, its standard deviation, the width and the slope. The grid's step limits the widths.
START = (-1.0, 1.5, 0.7, -0.5)
BOUNDS = ((-5, 5), (0.3, 5), (0.3, 3), (-2, 2))


def star_blocks(night: Night) -> list[list[Summary]]:
    every = np.ones(len(night.mags), dtype=bool)
    summaries = model.summarise(night.times, night.mags, night.errors, every)
    return model.blocks([source for source in summaries if source.is_star])


def log_marginal_likelihood(blocks: list[list[Ratio]], prior: ExcessPrior) -> float:
    kinds, laws = model.excess_tables(prior)
    log_prior = np.log(np.outer(model.VARIABLE_SHARE_PRIOR, kinds))
    total = 0.0
    for ratios in blocks:
        variates = model.f_variates(ratios, np.ones(len(ratios), dtype=bool), prior)
        stars = model.star_log_likelihoods(*variates, laws).sum(axis=0)
        total += logsumexp(log_prior + (1 - 1 / len(ratios)) * stars)
    return total


def fit_excess(blocks: list[list[Ratio]], band: ExcessPrior) -> ExcessPrior:
    """Maximum marginal likelihood. Only `frames_slope` is taken from `band`."""

    def prior(x: Floats) -> ExcessPrior:
        return replace(band, centre=x[0], centre_sd=x[1], width=x[2], noise_slope=x[3])

    def cost(x: Floats) -> float:
        return -log_marginal_likelihood(blocks, prior(x))

    return prior(minimize(cost, START, method="L-BFGS-B", bounds=BOUNDS).x.round(2))


def fit_scatter_width(blocks: list[list[Summary]]) -> float:
    """The root mean square of the stars' spread about their line, less sampling."""
    points = map(model.scatter_points, blocks)
    spreads = [model.scatter_line(x[used], y[used], df[used]).spread for x, y, df, used in points]
    return round(float(np.sqrt(np.mean(spreads))), 2)


def fit(blocks: list[list[Summary]]) -> Prior:
    return Prior(
        slow=fit_excess([[star.slow for star in block] for block in blocks], model.PRIOR.slow),
        fast=fit_excess([[star.fast for star in block] for block in blocks], model.PRIOR.fast),
        scatter_width=fit_scatter_width(blocks),
    )


def summarise(trial: Trial) -> list[Summary]:
    is_star = np.arange(len(trial.mags)) < len(trial.mags) - len(CASES)
    return model.summarise(trial.night.times, trial.mags, trial.errors, is_star)


def figures(tried: list[tuple[Trial, list[Summary]]], priors: dict[str, Prior]) -> pd.DataFrame:
    """The trial's per cents, with each field judged by its own entry of `priors`."""
    table = {}
    for label in FIELDS:
        p = [
            model.p_values(summaries, len(trial.mags), priors[trial.night.field])[-len(CASES) :]
            for trial, summaries in tried
            if trial.label == label
        ]
        table[label] = shares(np.array(p))
    return (100 * pd.DataFrame(table)).round(1)


def describe(prior: Prior) -> str:
    bands = [
        f"{band.centre:6.2f}{band.centre_sd:6.2f}{band.width:6.2f}{band.noise_slope:6.2f}"
        for band in (prior.slow, prior.fast)
    ]
    return f"{bands[0]}  |{bands[1]}  |{prior.scatter_width:6.2f}"


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    nights = read_nights(Path(sys.argv[1]))
    blocks = [(night.field, block) for night in nights for block in star_blocks(night)]
    fields = sorted({night.field for night in nights})
    whole = fit([block for _, block in blocks])
    without = {left: fit([block for field, block in blocks if field != left]) for left in fields}

    print("Slow, then fast: centre, centre_sd, width, noise_slope. Then scatter_width.")
    print(f"{'All fields':18}{describe(whole)}")
    for field, prior in without.items():
        print(f"{'Without ' + field:18}{describe(prior)}")
    tried = [(trial, summarise(trial)) for night in nights for trial in trials(night)]
    print(f"\nPer cent of {len(tried) // 2} stars, with the prior of all fields:")
    print(figures(tried, dict.fromkeys(fields, whole)))
    print("\nWith each field left out of its own prior:")
    print(figures(tried, without))


if __name__ == "__main__":
    main()
