#!/usr/bin/env python3
"""Prints outside-values.csv: the tests of the later literature, computed with SciPy and mpmath.

The data are the ten frames of experiments/us3150.dat with made-up error bars. The point-optimal
test is done the slow way, by eigenvectors and Imhof's integral, which shares no step with ours.
"""

from pathlib import Path
from typing import Any

import mpmath
import numpy as np
from scipy import linalg, stats

DATA = Path(__file__).parents[2] / "experiments" / "us3150.dat"
MAGS = np.loadtxt(DATA, usecols=range(1, 7)).T
TIMES = np.array([0.0, 114, 224, 334, 424, 4954, 5079, 5164, 5249, 5334])
N = 10


def error_bars(changing: bool) -> Any:
    source, frame = np.indices(MAGS.shape)
    base = np.array([0.02, 0.003, 0.004, 0.006, 0.015, 0.025])[:, None]
    return base * (1 + changing * 0.1 * ((source + 2 * frame) % 5))


def imhof(weights: Any, dof: Any) -> float:
    """P(sum of weights times chi-squares > 0)."""
    mpmath.mp.dps = 60

    def integrand(u: Any) -> Any:
        angle = sum(int(h) * mpmath.atan(w * u) for w, h in zip(weights, dof, strict=True)) / 2
        logs = sum(int(h) * mpmath.log1p((w * u) ** 2) for w, h in zip(weights, dof, strict=True))
        return mpmath.sin(angle) / u * mpmath.exp(-logs / 4)

    points = [0, *(2.0**k for k in range(-4, 24)), mpmath.inf]
    return float(0.5 + mpmath.quad(integrand, points) / mpmath.pi)


def point_optimal(errors: Any, strength: float, in_time: bool, ramp: float) -> tuple[float, float]:
    known = errors is not None
    square = errors**2 if known else np.ones_like(MAGS)
    share = 1 / square[1:].mean(1)
    share /= share.sum()
    noise = square[0] + share**2 @ square[1:]
    y = (MAGS[0] + ramp * np.arange(N) - share @ MAGS[1:]) / np.sqrt(noise)
    clock = TIMES / TIMES[-1] * (N - 1) if in_time else np.arange(N)
    walk = np.minimum.outer(clock, clock) / np.sqrt(np.outer(noise, noise)) / np.mean(1 / noise)
    basis = linalg.null_space((1 / np.sqrt(noise))[None])
    values, vectors = np.linalg.eigh(basis.T @ walk @ basis)
    z, g = vectors.T @ basis.T @ y, strength * values / (1 + strength * values)
    design = np.hstack([np.kron(np.eye(5), np.ones((N, 1))), np.tile(np.eye(N), (5, 1))])
    weighted, mags = design / np.sqrt(square[1:]).reshape(-1, 1), (MAGS / np.sqrt(square))[1:].ravel()
    scatter = np.sum((mags - weighted @ np.linalg.lstsq(weighted, mags)[0]) ** 2) * known
    t = float(g @ z**2 / (z @ z + scatter))
    return t, imhof([*(g - t), -t], [1] * (N - 1) + [4 * (N - 1) * known])


def main() -> None:
    errors = error_bars(True)
    curves, square = MAGS - MAGS[1], errors**2 + errors[1] ** 2
    var, e2, q = curves.var(1, ddof=1), square.mean(1), curves[0]
    eta2 = np.mean(var[2:] / e2[2:])
    x = 10 ** (0.4 * (MAGS.mean(1) - 20))
    model = 0.006**2 * x + 0.004**2 * x**2
    chi = np.sum((q - np.average(q, weights=1 / square[0])) ** 2 / square[0])
    c = np.sqrt(var[0] / var[5])

    def f(value: float, df2: int) -> tuple[float, float]:
        return value, stats.f.sf(value, 9, df2)

    rows = {
        "f_test": f(var[0] / var[5], 9),
        "f_test_second": f(var[0] / var[4], 9),
        "f_test_errors": f(var[0] / var[5] / (e2[0] / e2[5]), 9),
        "f_test_model": f(var[0] / var[5] * (model[5] + model[1]) / (model[0] + model[1]), 9),
        "c_test": (c, 2 * stats.norm.sf(c)),
        "anova": tuple(stats.f_oneway(q[:5], q[5:])),
        "power_enhanced_f": f(var[0] / e2[0] / eta2, 36),
        "f_eta_measured": f(var[0] / e2[0] / eta2, 9),
        "f_eta": f(var[0] / e2[0] / 1.54**2, 9),
        "chi_square": (chi, stats.chi2.sf(chi, 9)),
        "point_optimal_changing": point_optimal(errors, 1.0, False, 0),
        "point_optimal_steady": point_optimal(error_bars(False), 0.4, False, 0),
        "point_optimal_in_time": point_optimal(errors, 0.4, True, 0),
        "point_optimal_no_errors": point_optimal(None, 1.0, False, 0),
        "point_optimal_far_tail": point_optimal(errors, 1.0, False, 0.2),
        "point_optimal_near_one": point_optimal(errors, 1.0, False, -0.012),
    }
    print("case,statistic,p")
    for name, (statistic, p) in rows.items():
        print(f"{name},{statistic:.12g},{p:.12g}")


if __name__ == "__main__":
    main()
