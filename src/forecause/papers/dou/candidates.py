"""The models that a search chooses among (Dou 2021, Table 2)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, Ints, gauss
from forecause.numerics.regression import basis, partialled, triangle_of
from forecause.options import MAX_LAG, whole
from forecause.papers.dou.terms import CAUSE_FAMILIES, in_model_units
from forecause.samples.refusals import refuse_exact_fit, refuse_spikes, require_room
from forecause.samples.rows import Rows
from forecause.samples.sample import Sample
from forecause.words.plain import listed

CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC"}
MAX_MODELS = 200_000
MAX_WORK = 3e11  # floating-point steps, which is about a minute


@dataclass(frozen=True)
class MeanTerm:
    name: str
    family: str
    of_cause: bool
    values: Floats  # a row for each step


@dataclass(frozen=True)
class SearchSpace:
    """Every subset of the terms that holds the first, at lags 1 to each P, on the rows that the largest P leaves."""

    terms: list[MeanTerm]  # the first is the effect itself
    lags: list[int]
    fixed: Floats  # columns that every model has, with a row for each step
    rows: Rows

    def __len__(self) -> int:
        return 2 ** (len(self.terms) - 1) * len(self.lags)

    @property
    def width(self) -> int:
        return self.fixed.shape[1] + len(self.terms) * self.lags[-1]

    @cached_property
    def design(self) -> Floats:
        """The fixed columns, then the terms at lag 1, at lag 2, …, and last the response."""
        now = np.column_stack([term.values for term in self.terms])
        past = self.rows.lagged(now, range(1, self.lags[-1] + 1))
        return np.asfortranarray(np.column_stack([self.rows.past(self.fixed), past, self.rows.past(now[:, 0])]))

    def subsets(self) -> Iterator[tuple[int, ...]]:
        for chosen in product((False, True), repeat=len(self.terms) - 1):
            yield (0, *np.flatnonzero([False, *chosen]).tolist())

    def without_cause(self, terms: Sequence[int]) -> tuple[int, ...]:
        return tuple(term for term in terms if not self.terms[term].of_cause)

    def columns(self, terms: Sequence[int], lags: int) -> Ints:
        by_lag = self.fixed.shape[1] + len(self.terms) * np.arange(lags)[:, None] + np.asarray(terms)
        return np.concatenate([np.arange(self.fixed.shape[1]), by_lag.ravel()])

    def nested(self, factor: Floats, terms: Sequence[int]) -> tuple[Ints, Ints, Floats]:
        """Ordered by lag, a subset's fits are nested in one triangle. `factor` is the triangle of the whole design.

        Gives the columns that repeat no earlier one, how many of them each P has, and their triangle.
        """
        columns = self.columns(terms, self.lags[-1])
        ends = columns[self.fixed.shape[1] + len(terms) * np.array(self.lags) - 1]
        while True:
            triangle = triangle_of(factor[:, [*columns, -1]])
            repeats = np.abs(np.diag(triangle)[:-1]) <= 1e-9 * np.linalg.norm(factor[:, columns], axis=0)
            if not repeats.any():
                return columns, np.searchsorted(columns, ends, side="right"), triangle
            columns = columns[~repeats]


def penalty(criterion: str, parameters: Ints, rows: int) -> Floats:
    """What a criterion adds to −2·log-likelihood."""
    if criterion == "bic":
        return parameters * np.log(rows)
    return 2.0 * parameters * rows / (rows - parameters - 1) if criterion == "aicc" else 2.0 * parameters


def lags_to_try(lags: int | Sequence[int]) -> list[int]:
    if not isinstance(lags, Iterable) or isinstance(lags, str):
        return list(range(1, whole("lags", lags) + 1))
    if tried := sorted({whole("lags", lag) for _, lag in zip(range(MAX_LAG + 1), lags, strict=False)}):
        return tried
    raise InputError("lags is empty. List the lags to try.")


def terms_of(
    sample: Sample,
    gate_order: Sequence[str] | None,
    standardize: bool,
    own_families: Sequence[str] = CAUSE_FAMILIES,
    cause_families: Sequence[str] = CAUSE_FAMILIES,
) -> list[MeanTerm]:
    """x and g(x) for each series, and g(a)·b for each pair in which a comes before b in `gate_order`."""
    if len(sample.effect) > 1:
        raise InputError("The model search takes one effect. Pass the others as controls.")
    series = {name: in_model_units(values, standardize) for name, values in sample.columns()}
    order = list(series if gate_order is None else gate_order)
    if sorted(order) != sorted(series):
        raise InputError(f"gate_order must name each of {listed(list(series))} once.")
    causes, bumps = set(sample.cause.names), {name: gauss(values) for name, values in series.items()}
    effect, *others = [
        *(MeanTerm(name, "linear", name in causes, series[name]) for name in series),
        *(MeanTerm(f"g({name})", "gauss", name in causes, bumps[name]) for name in series),
        *(
            MeanTerm(f"g({a})·{b}", "gated", bool(causes & {a, b}), bumps[a] * series[b])
            for a, b in combinations(order, 2)
        ),
    ]
    return [effect, *(term for term in others if term.family in (cause_families if term.of_cause else own_families))]


def candidates_of(sample: Sample, terms: list[MeanTerm], lags: int | Sequence[int], fixed: Floats) -> SearchSpace:
    """The models to search, or an InputError if they are too many or the data will not bear them."""
    tried = lags_to_try(lags)
    rows, subsets = sample.rows(tried[-1]), 2 ** (len(terms) - 1)
    candidates = SearchSpace(terms, tried, fixed, rows)
    models, width = subsets * len(tried), candidates.width
    if models > MAX_MODELS or subsets * width * (width**2 / 2 + len(sample) * len(tried)) > MAX_WORK:
        raise InputError(
            f"A search of every mix of {len(terms)} terms, at up to {tried[-1]} lag(s), is past the limit of "
            f"{MAX_MODELS:,} models, or about a minute's work. Use fewer series or lags."
        )
    require_room(rows.spanned, tried[-1], width)
    refuse_spikes(sample.cause.columns() + sample.effect.columns())
    response = candidates.design[:, -1]
    refuse_exact_fit(sample.effect.names, response, partialled(response, basis(candidates.design[:, :-1])))
    return candidates
