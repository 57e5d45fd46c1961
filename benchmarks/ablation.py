"""Switch each part of the verdict off in turn, and print how often it then finds a link on the case that needs it.

python benchmarks/ablation.py [RUNS]
"""

import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from forecause import tuning, verdict
from forecause.methods.scoring.terms import plan_for_shapes
from forecause.render.listings.formats import as_markdown
from forecause.studies.calibration import CASES

NEVER = 1e9  # a penalty or a bound that is out of reach


class Part(NamedTuple):
    case: str
    off: dict[str, Any]  # the constants that switch it off
    length: int = 0  # if it is not the case's own
    runs: int = 30  # that a test needs to see the difference


def without(shape: str, *weights: str) -> dict[str, Any]:
    return {"SHAPES": tuning.SHAPES | {shape: tuning.SHAPES[shape]._replace(**dict.fromkeys(weights, 0))}}


PARTS = {
    "Variance-stabilising transform": Part("seasonal-epidemics", {"LEAST_GROWTH": NEVER}, runs=60),
    "Additive outliers": Part("cause-million", {"OUTLIER_DISTANCE": NEVER, "ABSURD": NEVER}),
    "Trend": Part("under-trends", {"TREND_PENALTY": NEVER}),
    "Growing cycle": Part("growing-cycle", {"GROWTH_PENALTY": NEVER}),
    "Periodogram peaks": Part("undated-cycle", {"MOST_PEAKS": 0}, 100),
    "Level shifts": Part("stacked", {"MOST_SHIFTS": 0}),
    "Only abrupt shifts": Part("cases-to-deaths", {"ABRUPT": -NEVER, "COSINES_FOR_A_SHIFT": 0}),
    "Idle rows": Part("launched-together", {"IDLE_ROWS": NEVER}),
    "Closed rows": Part("closed-on-sundays", {"IDLE_TURNS": NEVER, "IDLE_CHANCE": 1e-300}),
    "Own windows": Part("slow-feedback", {"MEMORY_PENALTY": NEVER}),
    "Own curves": Part("proxy", {"CURVE_PENALTY": NEVER}, runs=40),
    "Conditional scale": Part("burst", {"SCALE_PENALTY": NEVER}, runs=120),
    "Huber's ψ": Part("heavy-noise", {"HUBER_CLIP": NEVER}),
    "Wider clips for events": Part("showers", {"EVENT_CLIP_FACTOR": 1}),
    "Double selection": Part("proxy", {"OVERLAP_PENALTY": NEVER}, runs=80),
    "Innovation": Part("real-months-linear", without("innovation", "weight")),
    "Windows of the innovation": Part("hump-of-changes", without("innovation", "window_weight")),
    "Value": Part("swinging-cause", without("value", "weight")),
    "Windows of the level": Part("hump-0.9", without("level", "window_weight")),
    "Surprise": Part("real-months-curved", without("surprise", "weight"), runs=100),
    "Bend": Part("square", without("bend", "weight"), 300),
    "Windows of the bend": Part("curved-hump", without("bend", "window_weight")),
    "Gate": Part("gated", without("gate", "weight"), 300),
    "Switch": Part("interaction", without("switch", "weight"), 600),
    "Size": Part("volatility", without("size", "weight"), 300),
    "Sign": Part("late-volatility", without("sign", "weight"), 300),
    "Effective degrees of freedom": Part("running-totals", {"MEMORY_COST": 0}),
    "Sandwich variance": Part("held", {"SANDWICH_WEIGHT": 0}),
    "Bartlett's variance": Part("smoothed", {"AUTOCORRELATION_WEIGHT": 0}),
    "Skewness": Part("spikes-unrelated", {"SKEWNESS_WEIGHT": 0}, 300, 100),
}


@contextmanager
def switched(constants: dict[str, Any]) -> Iterator[None]:
    with patch.dict(vars(tuning), constants):
        plan_for_shapes.cache_clear()
        yield
    plan_for_shapes.cache_clear()


def rates(part: Part, runs: int) -> list[float]:
    """With the part, and without it, on the same draws."""
    case, found = CASES[part.case], []
    samples = case.draw(np.random.default_rng(0), runs, part.length or case.length)
    for constants in ({}, part.off):
        with switched(constants):
            found.append(float(np.mean([verdict(**sample).detected for sample in samples])))
    return found


def main() -> None:
    runs = int(sys.argv[1]) if sys.argv[1:] else 300
    with ProcessPoolExecutor() as pool:
        measured = pool.map(rates, PARTS.values(), [runs] * len(PARTS))
    rows = [
        {"Part": name, "Case": part.case, "Rate of": "power" if CASES[part.case].link else "false alarms"}
        | {"With": f"{kept:.2f}", "Without": f"{dropped:.2f}"}
        for (name, part), (kept, dropped) in zip(PARTS.items(), measured, strict=True)
    ]
    print(as_markdown(rows))


if __name__ == "__main__":
    main()
