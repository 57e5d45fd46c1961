"""The effect's null model, as a user sees it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecause.model.null_model import NullModel
from forecause.numerics.regression import side_by_side
from forecause.words.plain import listed
from forecause.words.steps import transformed


@dataclass(frozen=True)
class Outline:
    """What was chosen for one series."""

    series: str
    transform: str | None
    order: int
    parts: tuple[str, ...]
    has_unit_root: bool
    has_conditional_scale: bool

    @classmethod
    def of(cls, model: NullModel) -> "Outline":
        parts, mean = tuple(dict.fromkeys(column.part for column in model.mean.columns)), model.mean
        return cls(
            model.name,
            model.background.transform.name,
            mean.order,
            parts,
            mean.has_unit_root,
            len(model.scale.columns) > 1,
        )


@dataclass(frozen=True, repr=False, eq=False)
class NullFit(Outline):
    """Coefficients and residuals are in the units of the series, after its `transform`."""

    coefficients: pd.Series
    residuals: pd.Series
    scale: pd.Series  # of each residual, relative to their mean size. Its row is weighted by one over this

    @classmethod
    def of(cls, model: NullModel) -> "NullFit":
        rows, fit, columns, frame = model.rows, model.fit, model.mean.columns, model.frame
        residuals = fit.errors / fit.weights
        design = side_by_side([rows.past(column.values, column.lag) for column in columns])
        fitted = rows.past(model.level + model.outliers) - residuals
        slopes = model.unit * np.linalg.lstsq(design.T @ design, design.T @ fitted, rcond=1e-12)[0]
        slopes[0] += model.centre
        units = {each.name: (each.centre, each.unit) for each in (model, *model.controls)}
        for number, column in enumerate(columns):
            centre, unit = units.get(column.series or "", (0, 1))
            slopes[number] /= unit
            slopes[0] -= slopes[number] * centre
        times = frame.clock.index[np.searchsorted(frame.clock.steps, rows.steps)]
        return cls(
            **vars(Outline.of(model)),
            coefficients=pd.Series(slopes, [column.name for column in columns], name="coefficient"),
            residuals=pd.Series(residuals * model.unit, times, name="residual"),
            scale=pd.Series(model.scale.values, times, name="scale"),
        )

    def __repr__(self) -> str:
        name = transformed(self.series, self.transform)
        head = f"Null model of {name}, of order {self.order}, on {len(self.residuals):,} rows: {listed(self.parts)}."
        return f"{head}\n{self.coefficients.to_string(float_format='{:.4g}'.format)}"
