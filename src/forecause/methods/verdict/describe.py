"""What a verdict says of its link. Each part is worked out when it is first asked for, and none changes the p-value."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecause.errors import InputError
from forecause.methods.response.estimate import Estimate, Question
from forecause.methods.response.intervals import together
from forecause.methods.response.levels import CURVED_SHARE, by_level
from forecause.methods.response.result import Response
from forecause.methods.scoring.combine import Evidence, cauchy_combination, evidence_of, pvalue_of
from forecause.methods.scoring.pair import rows_used
from forecause.methods.scoring.terms import KINDS
from forecause.methods.verdict.gain import held_out_gain
from forecause.methods.verdict.naming import Link, strongest_link
from forecause.methods.verdict.risks import rests_on_few_swings
from forecause.methods.verdict.shape import Binned, Sketch, sketch
from forecause.model.allowances import allowances_of, in_order, over_units
from forecause.model.frame import Frame, Transforms
from forecause.model.units import Modelled
from forecause.numerics.threads import one_blas_thread
from forecause.records import Allowance, Conclusion, Interval, Kind, Levels, Outcome, Shape, is_clear
from forecause.words.amounts import named, wording_of

SURE_BENDS = 1e-4  # a p-value for the response's own bends, which the verdict's terms may not have seen
SURE_SLOPE = 10  # the logarithm of the response's Bayes factor, for a slope that the terms may not have seen
STRONG_SAME_ROW = 0.2  # a partial correlation
SHORT_ECHO = 3  # rows


@dataclass(frozen=True)
class Lead:
    """The strongest link, whether or not it is more than chance."""

    kind: Kind
    lag: int
    cause: tuple[str, ...]
    effect: str
    curves: tuple[Binned, ...]
    term: str  # its shape, as the manual names them
    in_changes: bool  # of a cause that has a unit root


@dataclass(frozen=True)
class Cell:
    """The evidence for one kind of link at one lag. Its p-value is not adjusted for the other cells."""

    kind: Kind
    lag: int
    pvalue: float


class Named(NamedTuple):
    kind: Kind
    lag: int
    sign: int | None
    has_slope: bool  # a straight line fits the link, wholly or in part
    bend: float  # the χ² that its nonlinear term adds to that

    @classmethod
    def of(cls, link: Link) -> "Named":
        """From the test's terms alone."""
        is_curved, has_sign = link.kind == "nonlinear", not link.by_unit and link.kind != "variance"
        sign = sketch(link).sign if is_curved else 1 if link.score > 0 else -1
        bend = float(link.given.scores[link.number] ** 2 * is_curved)
        return cls(link.kind, link.term.lag, sign if has_sign else None, link.has_slope, bend)

    def beside(self, estimate: Estimate) -> "Named":
        """A link with a slope takes the response's lag and sign, and counts as linear unless its bend matters."""
        posterior, (kind, lag, sign, has_slope, bend) = estimate.fit.posterior, self
        has_sign = sign is not None
        if has_slope := has_slope or (kind == "nonlinear" and posterior.log_bayes_factor > SURE_SLOPE):
            lag = estimate.lag
            if bend < CURVED_SHARE * (bend + posterior.explained):
                kind, has_sign = "linear", has_sign or estimate.units_agree()
        sign = (1 if estimate.curve[lag] > 0 else -1) if has_sign and lag < len(estimate.curve) else None
        return Named(kind, lag, sign, has_slope, bend)


@dataclass(frozen=True, eq=False)
class Description:
    by_effect: Sequence[Evidence]
    pvalue: float
    modelled: Sequence[Modelled]
    seed: int
    transforms: Transforms

    @classmethod
    def of(cls, modelled: Sequence[Modelled], seed: int, transforms: Transforms) -> "Description":
        by_effect = evidence_of(modelled)
        return cls(by_effect, pvalue_of(by_effect), modelled, seed, transforms)

    @property
    def evidence(self) -> Evidence:
        """On the effect that has the most."""
        return min(self.by_effect, key=lambda each: each.pvalue)

    @property
    def rows(self) -> tuple[int, int]:
        """Those that were used, and those that were lost to holes."""
        evidence = self.evidence
        name = evidence.term(evidence.strongest()).label.causes[0]
        used, lost = map(sum, zip(*(rows_used(pair.cause(name), pair.effect) for pair in evidence.pairs), strict=True))
        return used, lost

    @cached_property
    def test_has_few_swings(self) -> bool:
        return self.detected and rests_on_few_swings(self.evidence, self.frame.choices.alpha)

    @property
    def frame(self) -> Frame:
        return self.modelled[0].effects[0].frame

    @property
    def detected(self) -> bool:
        return self.pvalue <= self.frame.choices.alpha

    @cached_property
    @one_blas_thread
    def _links(self) -> list[Link]:
        return [strongest_link(evidence) for evidence in self.by_effect]

    @cached_property
    def _link(self) -> Link:
        return min(self._links, key=lambda candidate: candidate.cost)

    @cached_property
    @one_blas_thread
    def _sketch(self) -> Sketch:
        return sketch(self._link)

    @cached_property
    def _pair(self) -> tuple[str, str]:
        return self._link.term.label.causes[0], self._link.evidence.pairs[0].effect.name

    @cached_property
    @one_blas_thread
    def _estimates(self) -> list[Estimate]:
        """Of every pair, that with the strongest link first."""
        found = []
        for effect in range(len(self.by_effect)):
            units = [each.backgrounds(effect) for each in self.modelled]
            with suppress(InputError):  # too few rows beside the controls, which the response holds all of
                found += [Estimate(units, Question.beside_a_test(units), k) for k in range(len(units[0].causes))]
        return sorted(found, key=lambda each: (each.pair != self._pair, -each.fit.posterior.log_bayes_factor))

    @property
    def estimate(self) -> Estimate | None:
        return next((each for each in self._estimates if each.pair == self._pair), None)

    @cached_property
    @one_blas_thread
    def response(self) -> Response | None:
        alpha = float(self.frame.choices.alpha)
        return together(self._estimates, self.pvalue, alpha, self.seed, self.transforms) if self.estimate else None

    @property
    def conclusion(self) -> Conclusion:
        return "link" if self.detected else "mixed" if self.response and self.response.shows_a_link else "none"

    @cached_property
    def background(self) -> tuple[Allowance, ...]:
        """The test's, and where the response departs from it."""
        pairs = self._link.evidence.pairs
        models = (
            model for pair, each in zip(pairs, self.modelled, strict=True) for model in (*pair.causes, *each.effects)
        )
        found = [each for model in models for each in allowances_of(model.background)]
        found += [Allowance("factors", pairs[0].effect.name, count=pairs[0].factors)] * bool(pairs[0].factors)
        departures = (each for each in self.response.background if each.scope != "both") if self.response else ()
        return in_order([*over_units(found), *departures])

    @cached_property
    @one_blas_thread
    def named(self) -> Named:
        named = Named.of(self._link)
        return named.beside(self.estimate) if self.estimate else named

    @cached_property
    @one_blas_thread
    def levels(self) -> Levels | None:
        """If the total is curved in the cause's level."""
        if not self.detected or self._link.kind == "variance" or not self.estimate:
            return None
        found = by_level(self.estimate, self.frame.choices.alpha, self.transforms)
        needed = self.frame.choices.alpha if self.named.kind == "nonlinear" else SURE_BENDS
        return found if found and found.pvalue <= needed and found.matters else None

    @property
    def kind(self) -> Kind | None:
        return None if not self.detected else "nonlinear" if self.levels else self.named.kind

    @property
    def slope_and_interval(self) -> tuple[float | None, Interval | None]:
        if not self.response or (lag := self.named.lag if self.detected else self.response.lag) > self.response.horizon:
            return None, None
        curve = self.response.by_lag
        return float(curve.estimate[lag]), (float(curve.low[lag]), float(curve.high[lag]))

    @cached_property
    @one_blas_thread
    def gain(self) -> float:
        return held_out_gain(self._link)

    @property
    def strongest(self) -> Lead:
        link, (shape, causes) = self._link, self._link.term.label
        return Lead(link.kind, link.term.lag, causes, self._pair[1], self._sketch.curves, shape, self._is_in_changes)

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        """A window counts at its mean lag."""
        given, most = [link.given for link in self._links], self.frame.lags.most
        pvalues = np.concatenate([each.pvalues for each in given])
        at_lag = np.arange(1, most + 1)[:, None] == [term.lag for each in given for term in each.terms]
        weights = {kind: np.concatenate([each.of_kind(kind) for each in given]) * at_lag for kind in KINDS}
        by_kind = {kind: cauchy_combination(pvalues, weights[kind], axis=1).tolist() for kind in KINDS}
        return tuple(Cell(kind, lag, pvalue) for kind in KINDS for lag, pvalue in enumerate(by_kind[kind], 1))

    def outcome(self) -> Outcome:
        sample, response = self.modelled[0].unit.sample, self.response
        names = sample.cause.names, sample.effect.names, sample.controls.names
        sizes = (response, *response.others) if response else ()
        found = Outcome(*names, len(self.modelled), self.frame.lags.most, self.pvalue, self.conclusion, sizes)
        found = replace(found, few_swings=self.few_swings)
        if not self.detected:
            return found
        return replace(
            found,
            shape=self._shape,
            all_at_once=self.named.has_slope and self._is_all_in_the_same_row,
            short_echo=bool(response and self.kind != "variance" and self._has_short_echo(response)),
        )

    @cached_property
    def few_swings(self) -> bool:
        if self.conclusion != "mixed" or not self.response:
            return self.test_has_few_swings
        return any(each.rests_on_few_swings for each in self._estimates if each.pair == self.response.pair)

    @property
    def _shape(self) -> Shape | None:
        if (kind := self.kind) is None or kind == "linear":
            return None
        link, drawn = self._link, self._sketch
        words = wording_of(*self._pair, self.transforms, self.frame.clock.step_length)
        if self._is_in_changes and not self.levels:
            words = replace(words, cause=named(words.cause, ["diff"]))
        form = "differs" if link.by_unit else drawn.form
        lag = None if link.kind == "linear" else link.term.lag
        return Shape(kind, lag, words, form, drawn.rises, drawn.regimes, self.levels)

    @property
    def _is_in_changes(self) -> bool:
        """The strongest term is a function of the cause's changes, in most units."""
        shape, (cause, *_) = self._link.term.label
        differenced = [pair.cause(cause).differenced for pair in self._link.evidence.pairs]
        return shape not in ("innovation", "surprise", "level") and 2 * sum(differenced) > len(differenced)

    @cached_property
    @one_blas_thread
    def _is_all_in_the_same_row(self) -> bool:
        """The later lags have evidence without lag 0, and lose it beside lag 0."""
        estimate, response = self.estimate, self.response
        if not estimate or not response or response.comes_later or not is_clear(response.at_once_interval):
            return False
        cause = response.cause.index(self._pair[0])
        without = Estimate(estimate.units, replace(estimate.question, same_row=False), cause)
        return estimate.fit.posterior.log_bayes_factor < without.fit.posterior.log_bayes_factor - 1

    def _has_short_echo(self, response: Response) -> bool:
        at_once, (low, high) = response.by_lag.estimate[0], response.at_once_interval
        squared_t = (4 * at_once / (high - low)) ** 2 if is_clear((low, high)) else 0
        if (response.repaid and response.delay > 1) or squared_t < STRONG_SAME_ROW**2 * (squared_t + response.nobs):
            return False
        if not response.comes_later:
            return self._link.term.lag <= SHORT_ECHO
        return bool(response.delay <= SHORT_ECHO and abs(response.total - at_once) <= 2 * abs(at_once))
