"""Put what matters of other causes' past into an effect's fit, so that a cause can be tested given them."""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from forecause.methods.scans.links import SideOf
from forecause.methods.scans.table import Span
from forecause.methods.scoring.pair import Side
from forecause.methods.scoring.terms import cause_shapes, level_windows, own_shapes
from forecause.model.lags import Lags
from forecause.model.null_model import NullModel, kept_with_model
from forecause.numerics.arrays import Bools, Floats, bend, filled, gauss
from forecause.numerics.huber import Fit
from forecause.numerics.regression import row_blocks
from forecause.numerics.stepwise import Selection
from forecause.samples.rows import shifted

PRICE = 3  # low, since what is left out of a true cause goes to the credit of a false one
CLEAR_PRICE = 8  # of a column that is worth the rows at which it has holes
COLUMNS_EACH = 8
SPARE_ROWS = 4
CURVED_LAGS = 3
SHARED_LAGS = 3  # at which a given series may have driven the cause under test
CURVES = ("innovation", "bend", "surprise", "gate", "switch")
FAR_LAGS = 3  # of a given series, beyond the near ones: those at which it correlates most with the effect's errors


class Offer(NamedTuple):
    """A column that may join a fit, if all the series that it `needs` are given."""

    needs: frozenset[str]
    lag: int
    values: Floats  # at the effect's rows


class Given:
    """One unit's effect, and the series that it may be given. The work on them serves every choice among them."""

    def __init__(self, effect: NullModel, others: Sequence[NullModel], lags: Lags, side_of: SideOf, span: Span) -> None:
        self.effect, self.others, self.lags = effect, {model.name: model for model in others}, lags
        self._alone, self._place = side_of(effect, span), (side_of, span)
        self._mean, self._sizes = _offers(effect, others, lags)

    @cached_property
    def _products(self) -> Floats:
        return _products(self._alone.fit, self._mean)

    def side(self, names: Collection[str]) -> Side | None:
        """On the rows that have what clearly matters of these series, or None if too few do.

        Where one of them has a hole, the cause under test could stand in for it.
        """
        if (whole := self._whole_rows(names)).all():
            return self._side(names)
        if whole.sum() < len(self.effect.mean.columns) + SPARE_ROWS:
            return None
        return Given(self.effect.on_rows(whole), [self.others[name] for name in names], self.lags, *self._place)._side(
            names
        )

    def _side(self, names: Collection[str]) -> Side:
        alone = self._alone
        if not names:
            return alone
        fit = _joined(alone.fit, _best(alone.fit, self._mean, self._products, names, COLUMNS_EACH * len(names)))
        sizes = alone.size_fit.refitted(self.effect.sizes(fit))
        sizes = _joined(sizes, _best(sizes, self._sizes, _products(sizes, self._sizes), names, len(names)))
        given = [self.others[name] for name in names]
        context = np.vstack([alone.context, *map(_shared, given)])
        return Side(self.effect, fit, sizes, context, (*alone.partners, *given))

    def _whole_rows(self, names: Collection[str]) -> Bools:
        holes = {name: np.isnan(self.others[name].adjusted) for name in names}
        whole = np.ones(len(self.effect.rows), dtype=bool)
        if any(each[1:].any() for each in holes.values()):  # a difference has no first value
            most = COLUMNS_EACH * len(names)
            for offer in _best(self._alone.fit, self._mean, self._products, names, most, CLEAR_PRICE):
                for name in offer.needs:
                    whole &= ~self.effect.rows.past(holes[name], offer.lag)
        return whole


def _offers(effect: NullModel, others: Sequence[NullModel], lags: Lags) -> tuple[list[Offer], list[Offer]]:
    """For the effect's mean, and for the size of its errors."""

    def offers(owners: Sequence[NullModel], series: Sequence[Floats], at: Sequence[int]) -> list[Offer]:
        needs = frozenset(model.name for model in owners)
        return [Offer(needs, lag, effect.rows.past(values, lag)) for values in series for lag in at]

    curved = range(1, min(lags.near, CURVED_LAGS) + 1)
    mean, sizes = offers([], [filled(effect.level)], range(effect.mean.order + 1, lags.near + 1)), []
    for model in others:
        own = cause_shapes([model], effect)
        shapes = {label.shape: values for label, values in zip(own.labels, own.values, strict=True)}
        linear = [*range(1, lags.near + 2), *_far_lags(model, effect, lags)]
        mean += offers([model], [model.value, *[model.outliers] * bool(model.outliers.any())], linear)
        mean += offers([model], [model.value**2, gauss(model.value), np.tanh(model.value)], curved)
        mean += offers([model], [shapes[shape] for shape in CURVES], curved)
        mean += offers([model], list(level_windows(model)), [0])
        # A trend, shift or cycle that is kept out of its terms can still reach the effect.
        if model.differenced or model.background.parts:
            level = filled(model.level)
            mean += offers([model], [level], range(1, lags.near + 1))
            mean += offers([model], [bend(level), np.tanh(level), gauss(level)], curved)
        sizes += offers([model], [shapes["size"], shapes["sign"]], curved)
    for a, b in combinations(others, 2):
        mean += offers([a, b], [a.value * b.value], curved)
    return mean, sizes


def _far_lags(model: NullModel, effect: NullModel, lags: Lags) -> list[int]:
    errors, innovations = effect.rows.laid_out(effect.fit.psi, 0), own_shapes(model).row("innovation", model.name)
    far = range(lags.near + 2, lags.most + 1)
    return sorted(far, key=lambda lag: -abs(errors[lag:] @ innovations[:-lag]))[:FAR_LAGS]


def _products(fit: Fit, offers: list[Offer]) -> Floats:
    """The cross-products of what the fit leaves of each offer, and last of its errors."""
    span = fit.span
    products, held = np.zeros((len(offers) + 1, len(offers) + 1)), np.zeros((len(offers) + 1, span.shape[1]))
    for part in row_blocks(0, len(span)):
        block = np.array([*(offer.values[part] for offer in offers), fit.errors[part]])
        block[:-1] *= fit.weights[part]
        products, held = products + block @ block.T, held + block @ span[part]
    left = products - held @ held.T
    new = left.diagonal() > 1e-9 * products.diagonal()
    return np.asarray(left * np.outer(new, new))


def _best(
    fit: Fit, offers: list[Offer], products: Floats, names: Collection[str], most: int, price: float = PRICE
) -> list[Offer]:
    allowed = [number for number, offer in enumerate(offers) if offer.needs.issubset(names)]
    search = Selection(products.take([*allowed, -1], 0).take([*allowed, -1], 1), fit.degrees)
    search.forward(range(len(allowed)), price, min(most, fit.degrees // 3))
    return [offers[allowed[number]] for number in search.chosen]


def _joined(fit: Fit, offers: list[Offer]) -> Fit:
    return fit.joined_by([offer.values for offer in offers])


@kept_with_model
def _shared(model: NullModel) -> Floats:
    """What the cause under test may have in common with a given series, as centred rows."""
    shapes = [own_shapes(model).row(shape, model.name) for shape in ("value", "innovation", "bend")]
    rows = np.array(
        [shifted(each, lag) for each in (*shapes, np.tanh(2 * shapes[0])) for lag in range(SHARED_LAGS + 1)]
    )
    return np.asarray(rows - rows.mean(axis=1, keepdims=True))
