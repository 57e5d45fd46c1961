"""The link as if it never changed: what a change is measured against."""

from typing import TypeAlias

import numpy as np

from forecause.methods.scoring.pair import Pair
from forecause.methods.scoring.terms import windows_of_level
from forecause.model.null_model import NullModel
from forecause.numerics.arrays import Floats, bend, carried_forward, filled
from forecause.numerics.huber import Fit
from forecause.numerics.regression import side_by_side
from forecause.numerics.stepwise import Selection

Key: TypeAlias = tuple[str, str, int]  # a series, its form and its lag; or "window" and that window's number

PENALTY = 2  # AIC's, since a part of the link that is left out can pass for a change


def steady_columns(pair: Pair, lag: int) -> dict[Key, Floats]:
    """The causes' lags, windows and curves that AIC selects, and any lags of the effect that they bring out.

    Beside the near lags it tries `lag`, at which the evidence is strongest.
    """
    forms = {(pair.effect.name, "level"): filled(pair.effect.level)}
    for cause in pair.causes:
        forms |= {
            (cause.name, "value"): filled(cause.adjusted) + cause.outliers,
            (cause.name, "level"): filled(cause.level),
            (cause.name, "bend"): bend(cause.bounded),
            (cause.name, "square"): cause.bounded**2,
        }
    lags = {*range(1, pair.effect.frame.lags.near + 1), lag, lag + 1}
    columns = {(*key, each): pair.rows.past(form, each) for key, form in forms.items() for each in sorted(lags)}
    for model in (pair.effect, *pair.causes):
        columns |= {(model.name, "window", k): pair.rows.past(mean) for k, mean in enumerate(windows_of(model))}
    fit = pair.fit
    design = fit.partialled(side_by_side(list(columns.values())) * fit.weights[:, None])
    new = np.flatnonzero(np.square(design).mean(axis=0) > 1e-10)
    design = np.column_stack([design[:, new], fit.errors])
    selection = Selection(design.T @ design, fit.degrees)
    selection.forward(range(len(new)), PENALTY)
    keys = list(columns)
    return {keys[number]: columns[keys[number]] for number in new[selection.chosen]}


def windows_of(model: NullModel) -> Floats:
    """In the units of its `level`."""
    return windows_of_level(carried_forward(model.detrended), model)


def joined(pair: Pair, columns: list[Floats]) -> Fit:
    return pair.fit.joined_by(columns, pair.rows.past(pair.effect.outliers))
