#!/usr/bin/env python3
"""Tries the verdict on real nights through the command line, and prints the text of paper/trial.mv.

usage: run.py BINARY DATA_FOLDER

The folder holds nights/, as nights.py describes it, and catalina/: curves.csv.gz (field, star, jd,
mag, mag_err) and variables.csv (star), which lists the known variables among them.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from nights import CASES, FIELDS, Night, Trial, read_nights, shares, trials

# A trial's label and the most stars that are used of it, by the name of its figures.
SIZES = {
    "whole": (FIELDS[0], None),
    "four": (FIELDS[1], 4),
    "three": (FIELDS[1], 3),
    "two": (FIELDS[1], 2),
}


def microvar(*arguments: str | Path) -> str:
    done = subprocess.run([sys.argv[1], *arguments, "--threads", "1"], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def judge(file: Path, target: str) -> tuple[float, str]:
    """The target's p and its verdict."""
    answer = json.loads(microvar("analyze", file, "--target", target, "--format", "json"))
    p = answer["results"]["tests.summary"][0]["p"]
    return 1.0 if p is None else float(p), answer["verdict"]


def try_star(trial: Trial, most_stars: int | None) -> list[tuple[float, str]]:
    """The p and the verdict of the trial's target with each signal."""
    first_case = len(trial.mags) - len(CASES)
    found = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "night.csv"
        for case in range(len(CASES)):
            rows = {f"star{row}": row for row in range(first_case)[:most_stars]}
            columns = {"jd": trial.night.times}
            for name, row in (rows | {"target": first_case + case}).items():
                columns[name] = trial.mags[row].round(5)
                if trial.errors is not None:
                    columns[f"{name}_err"] = trial.errors[row].round(5)
            pd.DataFrame(columns).to_csv(file, index=False)
            found.append(judge(file, "target"))
    return found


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


def figures(nights: list[Night], catalina: Path) -> dict[str, str]:
    """Each figure by its name, as an expression of the language."""
    tried = [trial for night in nights for trial in trials(night)]
    plain = [night for night in nights if night.is_plain]
    found = {
        "nights": str(len(nights)),
        "fields": str(len({night.field for night in nights})),
        "stars": str(len(tried) // len(FIELDS)),
        "plain": str(len(plain)),
        "plain_found": str(sum(judge(night.path, night.target)[1] == "variable" for night in plain)),
    }
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for size, (label, most_stars) in SIZES.items():
            own = [trial for trial in tried if trial.label == label]
            answers = list(pool.map(try_star, own, [most_stars] * len(own)))
            p = np.array([[p for p, _ in cases] for cases in answers])
            # p alone does not decide this verdict.
            possibly = float(np.mean([cases[0][1] == "possibly variable" for cases in answers]))
            for name, share in (shares(p) | {"possibly": possibly}).items():
                found[f"{size}_{name}"] = f"percent({share:.6f}, {0 if name[-1].isdigit() else 1})"
    variables = set(pd.read_csv(catalina / "variables.csv", dtype=str).star)
    curves = pd.read_csv(catalina / "curves.csv.gz", dtype={"star": str})
    ranked = {
        "nights": [scores(pd.read_csv(night.path), {night.target}, False) for night in plain],
        "catalina": [scores(rows, variables, True) for _, rows in curves.groupby("field")],
    }
    for data, fields in ranked.items():
        for score in ("scan", "eta", "column"):
            found[f"{data}_{score}"] = f"fixed({average_precision(fields, score):.4f}, 2)"
    return found


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    folder = Path(sys.argv[2])
    found = figures(read_nights(folder / "nights"), folder / "catalina")
    print("# The verdict on real nights, which are not in the repository. `just trial` writes this file.")
    print("numbers trial {", *(f"  trial_{name}: {value}" for name, value in found.items()), "}", sep="\n")


if __name__ == "__main__":
    main()
