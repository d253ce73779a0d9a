#!/usr/bin/env python3
"""Tries the verdict on real nights through the command line, and prints the text of paper/trial.mv.

usage: run.py BINARY DATA_FOLDER

The folder holds three others:
  nights/    as nights.py describes it.
  catalina/  curves.csv.gz (field, star, jd, mag, mag_err) and variables.csv (star), which lists the
             known variables among them.
  curves/    long-term curves with no field stars: curves.csv.gz (object, band, jd, mag, mag_err) and
             objects.csv (object, kind).
"""

import io
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from model.field import Floats
from nights import FIELDS, Night, Trial, read_nights, shares, trials

# A trial's label and the most stars that are used of it, by the name of its figures.
SIZES = {
    "whole": (FIELDS[0], None),
    "four": (FIELDS[1], 4),
    "three": (FIELDS[1], 3),
    "two": (FIELDS[1], 2),
}
# The kinds of long-term curve in objects.csv, by the name of their figures.
KINDS = {
    "rr_lyrae": "RR Lyrae",
    "quasars": "quasar",
    "cepheids": "Cepheid",
    "eclipsing": "eclipsing",
    "survey_stars": "field star",
}


@dataclass(frozen=True)
class Answer:
    p: float
    verdict: str


def microvar(*arguments: str | Path) -> str:
    done = subprocess.run([sys.argv[1], *arguments, "--threads", "1"], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def judge(file: Path, target: str) -> Answer:
    answer = json.loads(microvar("analyze", file, "--target", target, "--format", "json"))
    p = answer["results"]["tests.summary"][0]["p"]
    return Answer(1.0 if p is None else float(p), answer["verdict"])


def column(name: str, values: Floats, decimals: int) -> list[str]:
    """The cells of one column of a file, with its name first."""
    return [name, *(f"{value:.{decimals}f}" for value in values.tolist())]


def try_star(trial: Trial, most_stars: int | None) -> list[Answer]:
    """The answer for the trial's target with each signal."""

    def source_columns(name: str, row: int) -> list[list[str]]:
        errors = [] if trial.errors is None else [column(f"{name}_err", trial.errors[row], 5)]
        return [column(name, trial.mags[row], 5), *errors]

    frames = {"jd": trial.night.times} | trial.night.conditions
    columns = [column(name, values, 7) for name, values in frames.items()]
    for row, star in enumerate(trial.stars[:most_stars]):
        columns += source_columns(f"star{star}", row)
    answers = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "night.csv"
        for row in range(len(trial.stars), len(trial.mags)):
            lines = zip(*columns, *source_columns("target", row), strict=True)
            file.write_text("".join(",".join(cells) + "\n" for cells in lines))
            answers.append(judge(file, "target"))
    return answers


def is_called_variable(rows: pd.DataFrame) -> bool:
    """Whether one object's long-term curve gets the verdict `variable`."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "source.csv"
        rows.drop(columns="object").to_csv(file, index=False)
        return bool(json.loads(microvar("analyze", file, "--format", "json"))["verdict"] == "variable")


def scores(rows: pd.DataFrame, known: set[str], is_calibrated: bool) -> pd.DataFrame:
    """A field's sources as they rank by `scan`'s p, by its column of 1/eta, and by a plain 1/eta.

    The last is of the magnitudes less each frame's median, or as they are if they are calibrated.
    """
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "field.csv"
        rows.drop(columns="field", errors="ignore").to_csv(file, index=False)
        printed = io.StringIO(microvar("scan", file, "--format", "csv"))
    table = pd.read_csv(printed, dtype={"source": str}).set_index("source")
    mags = rows.astype({"star": str}).pivot_table(index="star", columns="jd", values="mag")
    if not is_calibrated:
        mags -= mags.sub(mags.median(axis=1), axis=0).median()
    curves = {str(star): curve.dropna().to_numpy() for star, curve in mags.iterrows()}
    plain = pd.Series({star: y.var(ddof=1) / np.mean(np.diff(y) ** 2) for star, y in curves.items()})
    ranks = pd.DataFrame({"column": table.inverse_eta, "eta": plain})
    return (ranks / ranks.median()).assign(scan=-table.log10_p, known=ranks.index.isin(known))


def average_precision(fields: list[pd.DataFrame], score: str) -> float:
    """The mean, over the known variables, of the share of them in the list down to each."""
    known = pd.concat(fields).sort_values(score, ascending=False, kind="stable").known.to_numpy()
    return float((known.cumsum() / np.arange(1, len(known) + 1))[known].mean())


def night_figures(nights: list[Night]) -> dict[str, str]:
    """How often field stars, added signals and the observers' own targets are called variable."""
    tried = [trial for night in nights for trial in trials(night)]
    plain = [night for night in nights if night.is_plain]
    found = {
        "nights": str(len(nights)),
        "fields": str(len({night.field for night in nights})),
        "stars": str(len(tried) // len(FIELDS)),
        "plain": str(len(plain)),
        "plain_found": str(sum(judge(night.path, night.target).verdict == "variable" for night in plain)),
    }
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for size, (label, most_stars) in SIZES.items():
            chosen = [trial for trial in tried if trial.label == label]
            answers = list(pool.map(try_star, chosen, [most_stars] * len(chosen)))
            p = np.array([[answer.p for answer in cases] for cases in answers])
            verdicts = np.array([[answer.verdict for answer in cases] for cases in answers])
            for name, share in shares(p, verdicts == "variable", verdicts == "possibly variable").items():
                found[f"{size}_{name}"] = f"percent({share:.6f}, {0 if name[-1].isdigit() else 1})"
    return found


def scan_figures(nights: list[Night], catalina: Path) -> dict[str, str]:
    """How well each score brings the known variables to the top of a list."""
    plain = [night for night in nights if night.is_plain]
    variables = set(pd.read_csv(catalina / "variables.csv", dtype=str).star)
    curves = pd.read_csv(catalina / "curves.csv.gz", dtype={"star": str})
    ranked = {
        "nights": [scores(pd.read_csv(night.path), {night.target}, False) for night in plain],
        "catalina": [scores(rows, variables, True) for _, rows in curves.groupby("field")],
    }
    return {
        f"{data}_{score}": f"fixed({average_precision(fields, score):.4f}, 2)"
        for data, fields in ranked.items()
        for score in ("scan", "eta", "column")
    }


def curve_figures(folder: Path) -> dict[str, str]:
    """For each kind of long-term curve, the number of objects and the share that is called variable."""
    objects = pd.read_csv(folder / "objects.csv")
    curves = pd.read_csv(folder / "curves.csv.gz").groupby("object")
    found = {}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for name, kind in KINDS.items():
            of_kind = [curves.get_group(each) for each in objects.object[objects.kind == kind]]
            share = np.mean(list(pool.map(is_called_variable, of_kind)))
            # A share of false alarms is small, and needs a decimal.
            found[name] = f"percent({share:.6f}, {1 if name == 'survey_stars' else 0})"
            found[f"{name}_count"] = str(len(of_kind))
    return found


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    folder = Path(sys.argv[2])
    nights = read_nights(folder / "nights")
    # Each figure by its name, as an expression of the language.
    found = (
        night_figures(nights) | scan_figures(nights, folder / "catalina") | curve_figures(folder / "curves")
    )
    print("# The verdict on real nights, which are not in the repository. `just trial` writes this file.")
    print("numbers trial {", *(f"  trial_{name}: {value}" for name, value in found.items()), "}", sep="\n")


if __name__ == "__main__":
    main()
