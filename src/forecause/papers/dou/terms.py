"""The terms of a CHARN model's mean (Dou 2021, equation 4 and Table 2)."""

from collections.abc import Sequence

import numpy as np

from forecause.errors import InputError
from forecause.model.cycles import Cycle
from forecause.numerics.arrays import Floats, gauss, present, standardized
from forecause.options import check_switches, one_of
from forecause.samples.sample import Sample

OWN_FAMILIES = ("linear", "gauss")
CAUSE_FAMILIES = ("linear", "gauss", "gated")


def checked_families(
    name: str, families: Sequence[str] | None, allowed: Sequence[str], usual: Sequence[str]
) -> tuple[str, ...]:
    if families is None:
        return tuple(usual)
    given = [families] if isinstance(families, str) else families
    if not isinstance(given, Sequence) or not given:
        raise InputError(f"{name} must list at least one of {', '.join(allowed)}.")
    return tuple(dict.fromkeys(one_of(name, family, allowed) for family in given))


def family_terms(families: Sequence[str], series: Floats, effect: Floats) -> Floats:
    """x, g(x) or g(effect)·x for each column x. In the gate, g takes the length of the effect vector."""
    builders = {
        "linear": lambda: series,
        "gauss": lambda: gauss(series),
        "gated": lambda: gauss(np.linalg.norm(effect, axis=1, keepdims=True)) * series,
    }
    return np.hstack([builders[family]() for family in families])


def fixed_terms(sample: Sample, intercept: bool, cycles: Sequence[Cycle] = ()) -> Floats:
    """The columns that have no lags. A cycle brings an intercept with it."""
    ones = np.ones((len(sample.clock), int(intercept or bool(cycles))))
    return np.hstack([ones, *(cycle.terms for cycle in cycles)])


def in_model_units(values: Floats, standardize: bool) -> Floats:
    check_switches(standardize=standardize)
    return standardized(values) if standardize else values


def unit_warnings(sample: Sample, standardize: bool) -> tuple[str, ...]:
    flat = [name for name, series in sample.columns() if not standardize and gauss(present(series)).std() < 0.01]
    return tuple(
        f"In the units of {name}, exp(−x²/2) barely varies, so its nonlinear terms see nothing. Standardise."
        for name in flat
    )
