#!/usr/bin/env python3
"""Fits the prior of the NumPy model to the field stars of real nights, and checks it field by field.

usage: fit_prior.py NIGHTS_FOLDER

The check is the trial of nights.py, with each field judged by a prior that was fitted without it.
It counts p values, where run.py counts verdicts, and its stars are not screened.
The fitted numbers stand in model/calibration.py, and in excess.rs and scatter.rs of crates/stats/src/field.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from model.calibration import PRIOR, Prior, scatter_line
from model.excess import Excess, ExcessPrior
from model.field import Cause, Condition, Field, Floats
from model.measures import Measures
from model.ratios import Ratio
from model.verdict import FieldModel
from nights import FIELDS, Night, Trial, read_nights, shares, trials
from scipy.optimize import minimize
from scipy.special import logsumexp

# Of the centre, its standard deviation, the width and the slope. The grid's step limits the widths.
START = (-1.0, 1.5, 0.7, -0.5)
BOUNDS = ((-5, 5), (0.3, 5), (0.3, 3), (-2, 2))
CAUSES = {"airmass": Cause.AIRMASS, "fwhm": Cause.SEEING}
SECONDS_PER_DAY = 86400


def field_of(night: Night, mags: Floats, errors: Floats | None) -> Field:
    conditions = [Condition(CAUSES[name], values) for name, values in night.conditions.items()]
    return Field(SECONDS_PER_DAY * (night.times - night.times[0]), mags, errors, conditions)


def star_blocks(night: Night) -> list[list[Measures]]:
    model = FieldModel(field_of(night, night.mags, night.errors), np.ones(len(night.mags), dtype=bool))
    return [model.stars(block) for block in model.blocks]


def log_marginal_likelihood(blocks: list[list[Ratio]], prior: ExcessPrior) -> float:
    nights = (Excess(stars, prior) for stars in blocks)
    return float(sum(logsumexp(night.log_prior + night.log_likelihoods.sum(axis=0)) for night in nights))


def fit_excess(blocks: list[list[Ratio]], present: ExcessPrior) -> ExcessPrior:
    """Maximum marginal likelihood. Only `frames_slope` is taken from `present`."""

    def prior(x: Floats) -> ExcessPrior:
        return replace(present, centre=x[0], centre_sd=x[1], width=x[2], noise_slope=x[3])

    def cost(x: Floats) -> float:
        return -log_marginal_likelihood(blocks, prior(x))

    return prior(minimize(cost, START, method="L-BFGS-B", bounds=BOUNDS).x.round(2))


def fit_scatter_width(blocks: list[list[Measures]]) -> float:
    """The root mean square of the stars' spread about their line, less sampling."""
    return round(float(np.sqrt(np.mean([scatter_line(stars).spread for stars in blocks]))), 2)


def fit(blocks: list[list[Measures]]) -> Prior:
    slow, fast = (
        fit_excess([[star.ratios[speed] for star in stars if star.ratios] for stars in blocks], present)
        for speed, present in enumerate((PRIOR.slow, PRIOR.fast))
    )
    return Prior(slow, fast, fit_scatter_width(blocks))


def fitted_numbers(prior: Prior) -> dict[str, float]:
    """The nine numbers, by their names in docs/verdict.md."""
    numbers: dict[str, float] = {}
    for speed, excess in (("slow", prior.slow), ("fast", prior.fast)):
        named = {"c0": excess.centre, "c1": excess.centre_sd, "w0": excess.width, "beta": excess.noise_slope}
        numbers |= {f"{speed} {name}": value for name, value in named.items()}
    return numbers | {"b0": prior.scatter_width}


def p_values(trial: Trial, priors: list[Prior]) -> list[list[float]]:
    """Under each prior, the p of the trial's target with each signal."""
    is_star = np.arange(len(trial.mags)) < len(trial.stars)
    model = FieldModel(field_of(trial.night, trial.mags, trial.errors), is_star)
    targets = range(len(trial.stars), len(trial.mags))
    return [[evidence.p for evidence in model.test(targets, prior)] for prior in priors]


def figures(p: Floats, labels: list[str]) -> pd.DataFrame:
    """The trial's per cents at alpha = 0.01. `p` has a row for each trial and a column for each case."""
    table = {}
    for label in FIELDS:
        rows = p[np.array(labels) == label]
        table[label] = shares(rows, rows < 0.01, (rows >= 0.01) & (rows < 0.05))
    return (100 * pd.DataFrame(table)).round(1)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    nights = read_nights(Path(sys.argv[1]))
    blocks = [(night.field, block) for night in nights for block in star_blocks(night)]
    fields = sorted({night.field for night in nights})
    whole = fit([block for _, block in blocks])
    without = {left: fit([block for field, block in blocks if field != left]) for left in fields}

    left_out = pd.DataFrame({f"Without {field}": fitted_numbers(prior) for field, prior in without.items()}).T
    summary = {"All fields": fitted_numbers(whole), "Least": left_out.min(), "Greatest": left_out.max()}
    print(pd.concat([left_out, pd.DataFrame(summary).T]).to_string(), flush=True)

    tried = [trial for night in nights for trial in trials(night)]
    p = np.array([p_values(trial, [whole, without[trial.night.field]]) for trial in tried])
    labels = [trial.label for trial in tried]
    print(f"\nPer cent of {len(tried) // len(FIELDS)} stars, with the prior of all fields:")
    print(figures(p[:, 0], labels))
    print("\nWith each field left out of its own prior:")
    print(figures(p[:, 1], labels))


if __name__ == "__main__":
    main()
