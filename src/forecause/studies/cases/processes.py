"""Simulated pairs of series whose truth is known. x is the cause and y the effect."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from forecause.numerics.arrays import Floats, gauss

WARM_UP = 200


@dataclass(frozen=True)
class Past:
    """The steps so far of many runs at once: x[-1] is the last value of x. a, b and c are today's shocks."""

    x: Floats
    y: Floats
    z: Floats
    a: Floats
    b: Floats
    c: Floats


Rule = Callable[[Past], Floats]


@dataclass(frozen=True)
class Process:
    x: Rule
    y: Rule
    link: tuple[str, int] | None = None  # its kind and lag
    control: Rule | None = None
    shocks: Literal["normal", "correlated", "t3", "skewed", "garch"] = "normal"
    added: Callable[[Floats], tuple[Any, Any]] | None = None  # to x and y, as a function of time
    frequency: str | None = None  # of the dates, if the series have any

    def draw(self, rng: np.random.Generator, runs: int, length: int) -> list[dict[str, Any]]:
        """The `cause`, `effect` and perhaps `controls` arguments of each run."""
        steps = WARM_UP + length
        a, b, c = _shocks(self.shocks, rng, (3, steps, runs))
        x, y, z = np.zeros((3, steps, runs))
        for t in range(10, steps):
            so_far = Past(x[:t], y[:t], z[:t], a[t], b[t], c[t])
            x[t], y[t] = self.x(so_far), self.y(so_far)
            if self.control:
                z[t] = self.control(so_far)
        to_x, to_y = self.added(np.arange(length, dtype=float)) if self.added else (0, 0)
        roles = {"cause": x[WARM_UP:].T + to_x, "effect": y[WARM_UP:].T + to_y}
        if self.control:
            roles["controls"] = z[WARM_UP:].T
        dates = self.frequency and pd.date_range("1950-01-01", periods=length, freq=self.frequency)
        return [
            {
                role: pd.Series(all_runs[run], dates) if self.frequency else all_runs[run]
                for role, all_runs in roles.items()
            }
            for run in range(runs)
        ]


def _shocks(law: str, rng: np.random.Generator, shape: tuple[int, int, int]) -> Floats:
    if law == "t3":
        return rng.standard_t(3, shape) / np.sqrt(3)
    if law == "skewed":
        return rng.exponential(size=shape) - 1
    shocks = rng.standard_normal(shape)
    if law in ("correlated", "garch"):
        shocks[0] = 0.6 * shocks[1] + 0.8 * shocks[0]
    if law == "garch":  # each series has its own GARCH(1, 1) variance
        variance = np.ones((shape[0], shape[2]))
        for t in range(shape[1]):
            shocks[:, t] *= np.sqrt(variance)
            variance = 0.05 + 0.1 * shocks[:, t] ** 2 + 0.85 * variance
    return shocks


def _autoregressions(memory: float, **rest: Any) -> Process:
    return Process(lambda p: memory * p.x[-1] + p.a, lambda p: memory * p.y[-1] + p.b, **rest)


def _driven(term: Rule, kind: str, lag: int = 1, **rest: Any) -> Process:
    """y = 0.4y′ + term + b, or with the term as the scale of b for a link in the variance."""

    def y(p: Past) -> Floats:
        return 0.4 * p.y[-1] + (term(p) * p.b if kind == "variance" else term(p) + p.b)

    return Process(lambda p: 0.5 * p.x[-1] + p.a, y, (kind, lag), **rest)


def _wave(t: Floats, period: float) -> Floats:
    return 3 * np.sin(2 * np.pi * t / period)


CORE = {
    "white": _autoregressions(0),
    "persistent": _autoregressions(0.7),
    "same-day": _autoregressions(0.7, shocks="correlated"),
    "heavy-tails": _autoregressions(0.5, shocks="t3"),
    "reversed": Process(lambda p: 0.3 * p.x[-1] + 0.6 * p.y[-1] + p.a, lambda p: 0.5 * p.y[-1] + p.b),
    "shared-volatility": Process(
        lambda p: np.sqrt(1 + 0.4 * p.y[-1] ** 2) * p.a, lambda p: np.sqrt(1 + 0.4 * p.y[-1] ** 2) * p.b
    ),
    "own-nonlinear": Process(lambda p: 0.5 * p.y[-1] + p.a, lambda p: (0.3 + 0.6 * gauss(p.y[-1])) * p.y[-1] + p.b),
    "random-walks": _autoregressions(1),
    "common-trend": _autoregressions(0.7, added=lambda t: (0.05 * t, 0.05 * t)),
    "common-week": _autoregressions(0.7, added=lambda t: (_wave(t, 7), _wave(t - 1, 7)), frequency="D"),
    "confounded": Process(
        lambda p: 0.8 * p.z[-1] + p.a, lambda p: 0.8 * p.z[-2] + p.b, control=lambda p: 0.5 * p.z[-1] + p.c
    ),
    "linear": _driven(lambda p: 0.2 * p.x[-1], "linear"),
    "square": _driven(lambda p: 0.15 * p.x[-1] ** 2, "nonlinear"),
    "absolute": _driven(lambda p: 0.4 * np.abs(p.x[-1]), "nonlinear"),
    "gated": _driven(lambda p: 0.7 * (gauss(p.y[-1]) - 0.68) * p.x[-1], "nonlinear"),
    "late": _driven(lambda p: 0.25 * p.x[-4], "linear", 4),
    "volatility": _driven(lambda p: np.sqrt(1 + 0.6 * p.x[-1] ** 2), "variance"),
}

# Harder cases, which show where the tests give way.
STRESS = {
    "garch": _autoregressions(0.2, shocks="garch"),
    "skewed": _autoregressions(0.5, shocks="skewed"),
    "near-unit-root": _autoregressions(0.95, shocks="correlated"),
    "own-threshold": Process(
        lambda p: 0.5 * p.x[-1] + p.a,
        lambda p: np.where(p.y[-1] > 0, -0.5, 0.7) * p.y[-1] + p.b,
        shocks="correlated",
    ),
    "common-break": _autoregressions(0.5, added=lambda t: (3.0 * (t > t.mean()), 3.0 * (t > t.mean()))),
    "undated-cycle": _autoregressions(0.7, added=lambda t: (_wave(t, 12), _wave(t - 1, 12))),
    "threshold": _driven(lambda p: 0.5 * np.maximum(p.x[-2], 0), "nonlinear", 2),
    "interaction": _driven(lambda p: 0.25 * np.tanh(p.y[-1]) * p.x[-1], "nonlinear"),
    "ripple": _driven(lambda p: 0.5 * np.sin(3 * p.x[-1]), "nonlinear"),
    "late-volatility": _driven(lambda p: np.exp(0.25 * p.x[-3]), "variance", 3),
}

PROCESSES = CORE | STRESS
