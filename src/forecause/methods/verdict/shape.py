"""The shape of a link, as curves to draw."""

from dataclasses import dataclass

import numpy as np

from forecause.methods.arrays import Bools, Floats, past
from forecause.methods.regression import cleared
from forecause.methods.verdict.evidence import Link


@dataclass(frozen=True)
class Curve:
    """What the effect does, beyond its own past, across bins of the cause. In standard deviations."""

    label: str
    cause: tuple[float, ...]
    observed: tuple[float, ...]
    standard_error: tuple[float, ...]
    fitted: tuple[float, ...]


def curves(link: Link) -> tuple[Curve, ...]:
    """One curve, or two where the slope depends on the effect's level or on a second cause."""
    baseline, terms = link.evidence.baseline, link.evidence.terms
    in_spread = link.kind == "variance"
    fit = baseline.spread if in_spread else baseline.mean
    slopes = {t.causes[0]: past(t.values, link.lag, baseline.start) for t in terms if t.shape == "slope"}
    cause = slopes[link.term.causes[0]]
    if link.term.shape == "level":
        cause = past(link.term.values / link.term.values.std(), link.lag, baseline.start)

    shapes = [
        past(term.values, link.lag, baseline.start) * fit.weights
        for term in terms
        if term is link.term or (term.kind == link.kind != "linear") or (term.shape == "slope" and not in_spread)
    ]
    design = np.column_stack(shapes)
    coefficients = np.linalg.lstsq(cleared(design, fit.span), fit.residuals, rcond=1e-8)[0]
    fitted = design @ coefficients / fit.weights
    fitted -= fitted.mean()
    observed = fitted + (fit.residuals - cleared(design @ coefficients, fit.span)) / fit.weights
    return tuple(
        _binned(label, cause[rows], observed[rows], fitted[rows])
        for label, rows in _regimes(link, slopes).items()
        if rows.sum() > 1
    )


def _regimes(link: Link, slopes: dict[str, Floats]) -> dict[str, Bools]:
    effect = link.evidence.baseline.effect
    level = past(effect.values - effect.values.mean(), link.lag, link.evidence.baseline.start)
    if link.term.shape == "gate":
        calm = np.abs(level) <= np.median(np.abs(level))
        return {f"{effect.name} near its mean": calm, f"{effect.name} far from its mean": ~calm}
    if link.term.shape in ("switch", "product"):
        name = effect.name if link.term.shape == "switch" else link.term.causes[1]
        high = slopes.get(name, level) > 0
        return {f"{name} above its mean": high, f"{name} below its mean": ~high}
    return {"Observed, with 95% interval": np.ones(len(level), dtype=bool)}


def _binned(label: str, cause: Floats, observed: Floats, fitted: Floats) -> Curve:
    count = int(np.clip(len(cause) // 20, 3, 12))
    _, bins = np.unique(np.searchsorted(np.quantile(cause, np.arange(1, count) / count), cause), return_inverse=True)
    sizes = np.bincount(bins)

    def means(values: Floats) -> Floats:
        return np.bincount(bins, values) / sizes

    error = np.sqrt(means((observed - fitted) ** 2) / sizes)
    return Curve(label, *(tuple(part.tolist()) for part in (means(cause), means(observed), error, means(fitted))))
