"""The verdict: one p-value for every lag and kind of link, and what it means."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from forecause.methods.adjust import Adjusted, adjust, has_unit_root
from forecause.methods.arrays import Data
from forecause.methods.cycles import Cycle, Season, cycles_of, echoes, sharp_period
from forecause.methods.options import checked_seed, positive, usual_lags, whole
from forecause.methods.regression import refuse_spikes
from forecause.methods.result import CausalityResult, listed, p_equals
from forecause.methods.sample import gather, require_rows
from forecause.methods.threads import one_blas_thread
from forecause.methods.verdict.baseline import fit_baseline, refuse_determined
from forecause.methods.verdict.evidence import pooled, strongest_link, weigh
from forecause.methods.verdict.gain import held_out_gain
from forecause.methods.verdict.shape import Curve, curves
from forecause.methods.verdict.terms import KINDS, Kind, cause_terms

FEWEST_ROWS = 30
KIND_WORDS = {"linear": "linear", "nonlinear": "nonlinear in the mean", "variance": "in the variance"}
CAVEATS = (
    "Predicting is not causing: something that was not measured may drive both series.",
    "Finding no link does not show that there is none: it may be too weak, too slow or too fast for this data.",
)


@dataclass(frozen=True)
class Lead:
    """The strongest link, whether or not it is more than chance."""

    kind: Kind
    lag: int
    cause: tuple[str, ...]
    effect: str
    curves: tuple[Curve, ...]


@dataclass(frozen=True)
class Cell:
    """The evidence for one kind of link at one lag. Its p-value does not pay for the other cells."""

    kind: Kind
    lag: int
    pvalue: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Verdict(CausalityResult):
    """`statistic` is the z of the strongest term. `kind` and `lag` are None when no link is found."""

    alpha: float
    detected: bool
    kind: Kind | None
    lag: int | None
    gain: float
    max_lag: int
    steps: tuple[str, ...]
    evidence: tuple[Cell, ...]
    strongest: Lead
    caveats: tuple[str, ...] = CAVEATS

    @property
    def summary(self) -> str:
        claim = self.claim
        if self.kind is None:
            return f"No evidence that {claim} ({p_equals(self.pvalue)}, lags up to {self.max_lag})."
        name = self.strongest.effect
        target = f"the size of {name}'s swings" if self.kind == "variance" else name
        gain = f"It cuts the squared error in one-step forecasts of {target} by {self.gain:.1%}."
        if self.gain < 0.0005:
            gain = f"It did not improve forecasts of {target} on later data, so it may matter little."
        return (
            f"{claim[0].upper()}{claim[1:]} ({p_equals(self.pvalue)}). "
            f"The link is {KIND_WORDS[self.kind]}, at lag {self.lag}. {gain}"
        )

    def remarks(self) -> list[str]:
        return [*super().remarks(), *self.steps, *self.caveats]


@one_blas_thread
def verdict(
    *,
    cause: Data,
    effect: Data,
    controls: Data = None,
    max_lag: int | Literal["auto"] = "auto",
    season: Season = "auto",
    trend: bool = True,
    difference: bool = True,
    alpha: float = 0.05,
    seed: int = 0,
) -> Verdict:
    """Does the past of `cause` help to predict `effect`, in its mean or its variance, at any lag?

    The effect's mean and spread are modelled from its own past and that of the `controls`. Each shape of
    link at each lag gets a score test against that model, and the tests are pooled into one p-value.

    `season` is "auto" (from the dates), a period in rows, or None. `trend=False` and `difference=False`
    leave trends and unit roots in. No step is random, so the result is the same for every `seed`.

    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> found = verdict(cause=x, effect=0.5 * np.roll(x, 2) ** 2 + noise)
    >>> found.kind, found.lag
    ('nonlinear', 2)
    """
    alpha = positive("alpha", alpha, below=1)
    checked_seed(seed)
    sample = gather(cause, effect, controls)
    max_lag = chosen_lag(max_lag, len(sample))
    refuse_spikes(sample.cause.columns() + sample.effect.columns())
    cycles = cycles_of(sample.index, season)
    causes, effects, others = (
        [adjust(name, series, cycles, trend=trend, difference=difference) for name, series in group.columns()]
        for group in (sample.cause, sample.effect, sample.controls)
    )

    by_effect = []
    for target, column in zip(effects, sample.effect.columns(), strict=True):
        refuse_determined(column, sample.columns(), max_lag)
        known = [series for series in effects + others if series is not target]
        baseline = fit_baseline(target, known, cycles, max_lag, trend)
        by_effect.append(weigh(baseline, cause_terms(causes, target), max_lag))
    pvalue = pooled(np.array([e.pvalues for e in by_effect]), np.array([e.weights for e in by_effect]))

    links = [strongest_link(evidence) for evidence in by_effect]
    link = min(links, key=lambda candidate: candidate.cost)
    pvalues = np.array([each.evidence.pvalues for each in links])
    weights = {kind: np.array([each.evidence.of_kind(kind) for each in links]) for kind in KINDS}
    detected = pvalue <= alpha
    return Verdict(
        method="verdict",
        cause=sample.cause.names,
        effect=sample.effect.names,
        controls=sample.controls.names,
        statistic=link.score,
        pvalue=pvalue,
        nobs=len(link.evidence.baseline.response),
        alpha=alpha,
        detected=detected,
        kind=link.kind if detected else None,
        lag=link.lag if detected else None,
        gain=held_out_gain(link),
        max_lag=max_lag,
        steps=steps_taken(causes + effects + others, cycles),
        evidence=tuple(
            Cell(kind, row + 1, pooled(pvalues[:, row], weights[kind][:, row]))
            for kind in KINDS
            for row in range(max_lag)
        ),
        strongest=Lead(link.kind, link.lag, link.term.causes, link.evidence.baseline.effect.name, curves(link)),
        warnings=sample.notes + doubts(causes + effects, cycles),
    )


def chosen_lag(max_lag: int | Literal["auto"], rows: int) -> int:
    require_rows(rows, FEWEST_ROWS, "a verdict")
    return usual_lags(rows) if max_lag == "auto" else whole("max_lag", max_lag)


def steps_taken(series: list[Adjusted], cycles: list[Cycle]) -> tuple[str, ...]:
    steps = [step for each in series for step in each.steps]
    if cycles:
        steps.append(f"Allowed for the {listed([cycle.name for cycle in cycles])} cycle in the model.")
    return tuple(steps)


def doubts(series: list[Adjusted], cycles: list[Cycle]) -> tuple[str, ...]:
    """What is left in the adjusted series that makes the p-value less sure."""
    rows = len(series[0].values)
    found = [f"With {rows} rows, only a strong link can be found."] if rows < 100 else []
    for each in series:
        if has_unit_root(each.values[-2_000:]):
            found.append(
                f"{each.name} still wanders like a random walk, which can make unrelated series look linked. "
                "Try its logarithm or its changes."
            )
        early, late = (part.std() for part in np.array_split(each.values, 3)[::2])
        if max(early, late) > 3 * min(early, late):
            found.append(
                f"The swings of {each.name} change more than threefold in size over the record. "
                "If it grows or shrinks by percentages, use its logarithm."
            )
    seasonal = [each for each in series if each.cycles]
    for cycle in cycles:
        if len(seasonal) > 1 and any(echoes(each.values[-50_000:], round(cycle.period)) for each in seasonal):
            found.append(
                f"Part of the {cycle.name} cycle is left, as when it grows or has sharp peaks, and can make the series "
                "look linked. Try the logarithm, or each value's change from one cycle before."
            )
    periods = [sharp_period(each.values[-2_000:]) for each in series]
    if period := next((p for p in periods if p and periods.count(p) > 1), None):
        found.append(
            f"The series share a cycle of about {period} rows that was not allowed for, which can make them "
            f"look linked. Give their dates, or set season to {period}."
        )
    return tuple(found)
