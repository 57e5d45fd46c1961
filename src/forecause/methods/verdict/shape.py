"""The shape of a link, from the test's own terms: curves to draw, and their form."""

from dataclasses import dataclass

import numpy as np

from forecause.methods.scoring.pair import Pair
from forecause.methods.scoring.terms import Label
from forecause.methods.verdict.naming import Link
from forecause.numerics.arrays import Bools, Floats, clipped, deviation, robust_deviation
from forecause.records import Form

MOST_POINTS = 100_000  # the latest rows of a unit, which are plenty for a dozen bins
ONE_SIDED = 0.35  # a side whose slope is less than this share of the other's is flat
CURVES_OF = {"value": ("bend", "size", "sign"), "innovation": ("surprise",)}


@dataclass(frozen=True)
class Binned:
    """What the effect does, beyond its own past, across bins of the cause. In standard deviations."""

    label: str
    cause: tuple[float, ...]
    observed: tuple[float, ...]
    standard_error: tuple[float, ...]
    fitted: tuple[float, ...]


@dataclass(frozen=True)
class Sketch:
    curves: tuple[Binned, ...]
    form: Form
    rises: bool
    regimes: tuple[str, ...] = ()

    @property
    def sign(self) -> int | None:
        """If the effect moves one way with the cause."""
        return None if self.form in ("two-sided", "surprise", "opposite") else 1 if self.rises else -1


def sketch(link: Link) -> Sketch:
    """One curve, or two where the slope depends on the effect's level or on a second cause."""
    points = np.hstack([_points(pair, link) for pair in link.evidence.pairs])
    cause, other, errors, shapes, cleared = points[0], points[1], points[2], *np.split(points[3:], 2)
    slopes = np.linalg.lstsq(cleared @ cleared.T, cleared @ errors, rcond=1e-8)[0]
    fitted = slopes @ shapes - np.mean(slopes @ shapes)
    observed = fitted + errors - slopes @ cleared
    regimes = {label: rows for label, rows in _regimes(link, other).items() if rows.sum() > 1}
    curves = tuple(_binned(label, cause[rows], observed[rows], fitted[rows]) for label, rows in regimes.items())
    if len(regimes) == 2:
        by_regime = {label: _slope(cause[rows], observed[rows]) for label, rows in regimes.items()}
        (weak, small), (strong, large) = sorted(by_regime.items(), key=lambda item: abs(item[1]))
        return Sketch(curves, "opposite" if small / (large or 1) < -ONE_SIDED else "mostly", large > 0, (strong, weak))
    centre = cause.mean()
    low, high = (_slope(np.append(cause[r], centre), np.append(fitted[r], 0)) for r in (cause < centre, cause > centre))
    small, large = sorted((low, high), key=abs)  # the slopes below and above the cause's mean
    if (ratio := small / (large or 1)) < -ONE_SIDED:
        return Sketch(curves, "surprise" if link.term.label.shape == "surprise" else "two-sided", high > 0)
    return Sketch(curves, "even" if ratio >= 1 - ONE_SIDED else "high" if large == high else "low", large > 0)


def _points(pair: Pair, link: Link) -> Floats:
    """Rows of: the cause, what its slope may depend on, the errors, the shapes, and the shapes cleared."""
    in_variance, (label, lag, window) = link.kind == "variance", link.term
    fit, cause = pair.size_fit if in_variance else pair.fit, pair.cause(label.causes[0])
    axis = {"innovation": "innovation", "surprise": "innovation", "level": "level"}.get(label.shape, "value")
    drawn = [
        Label(shape, (cause.name,)) for shape in (axis, *(() if link.kind == "linear" else CURVES_OF.get(axis, ())))
    ]
    alike = [each for each in dict.fromkeys([label, *drawn]) if (each.kind == "variance") == in_variance]

    def past(values: Floats) -> Floats:
        if window is None:
            return np.asarray(pair.rows.past(values, lag))
        return np.asarray(pair.rows.past(pair.effect.frame.lags.averaged(values)[window]))

    x = past(cause.bounded if axis == "value" else pair.shapes.row(axis, cause.name))
    other = next((each for each in (*pair.causes, *pair.partners) if each.name in label.causes[1:]), pair.effect)
    shapes = np.array([past(pair.shapes.values[pair.shapes.labels.index(each)]) for each in alike])
    scale = robust_deviation(clipped(fit.errors, 4 * robust_deviation(fit.errors))) + 1e-300
    points = np.vstack(
        [
            x / (deviation(x) or 1),
            past(other.bounded),
            fit.errors / scale,
            shapes,
            fit.partialled((shapes * fit.weights).T).T / fit.weights.mean(),
        ]
    )
    there = pair.rows.past(pair.shapes.there[pair.shapes.labels.index(label)], lag)
    return points[:, there & ~pair.spoiled(cause, lag)][:, -MOST_POINTS:]


def _regimes(link: Link, other: Floats) -> dict[str, Bools]:
    name = link.term.label.causes[1] if link.term.label.shape == "product" else link.evidence.pairs[0].effect.name
    if link.term.label.shape == "gate":
        calm = np.abs(other) <= np.median(np.abs(other))
        return {f"{name} near its mean": calm, f"{name} far from its mean": ~calm}
    if link.term.label.shape in ("switch", "product"):
        return {f"{name} above its mean": other > 0, f"{name} below its mean": other <= 0}
    return {"Observed, with 95% interval": np.ones(len(other), dtype=bool)}


def _slope(x: Floats, y: Floats) -> float:
    centred = x - x.mean()
    return float(centred @ y / max(centred @ centred, 1e-12))


def _binned(label: str, cause: Floats, observed: Floats, fitted: Floats) -> Binned:
    count = min(max(len(cause) // 20, 3), 12)
    edges = np.sort(cause)[np.arange(1, count) * len(cause) // count]
    bins = np.searchsorted(edges, cause)
    sizes = np.bincount(bins)
    used = sizes > 0  # ties leave some bins empty

    def means(values: Floats) -> Floats:
        return np.bincount(bins, values)[used] / sizes[used]

    error = np.sqrt(means((observed - fitted) ** 2) / sizes[used])
    return Binned(label, *(tuple(part.tolist()) for part in (means(cause), means(observed), error, means(fitted))))
