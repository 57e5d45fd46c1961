"""What a scan's pieces of work share. Each process makes one, and any of them gives the same for the same piece."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.response.estimate import Estimate, Question
from forecause.methods.result import plain
from forecause.methods.scans.columns import checked_group, column_names, found_in, only, usable_columns
from forecause.methods.scans.direct import direct_rows
from forecause.methods.scans.glance import Glance
from forecause.methods.scans.hidden import Shared
from forecause.methods.scans.links import Row, pairwise_rows
from forecause.methods.scans.same_row import same_row
from forecause.methods.scans.table import Table
from forecause.methods.verdict.describe import Named
from forecause.model.allowances import allowances_of, over_units
from forecause.model.background import Background
from forecause.model.faults import series_warnings
from forecause.model.frame import Choices, Transforms
from forecause.model.null_model import NullModel
from forecause.numerics.arrays import Data, Floats
from forecause.numerics.threads import one_blas_thread
from forecause.options import check_switches
from forecause.samples.codes import code_warnings
from forecause.samples.panels import table_units
from forecause.words import scans as words
from forecause.words.steps import steps

FEW_EFFECTS, CAUSES_IN_A_PIECE = 8, 16


class Piece(NamedTuple):
    effect: str
    causes: Sequence[str]


class Scanner:
    """The `options` are the fields of `Choices`."""

    @one_blas_thread
    def __init__(
        self,
        data: Data,
        *,
        causes: Sequence[str] | None = None,
        effects: Sequence[str] | None = None,
        controls: Sequence[str] = (),
        known: Sequence[str] = (),
        direct: bool = False,
        transforms: Transforms | None = None,
        **options: Any,
    ) -> None:
        check_switches(direct=direct)
        controls, known, self._notes, self.direct = (
            column_names(controls),
            column_names(known),
            list[str](),
            bool(direct),
        )
        group = checked_group(data, controls, known)
        self._asked = [found_in(group, *each, [*controls, *known]) for each in (("cause", causes), ("effect", effects))]
        self.table = Table(table_units(data, group, self._notes), controls, known, Choices(**options), transforms or {})
        group = group if direct or not all(self._asked) else only(group, {*chain(*self._asked), *controls, *known})
        self._notes += code_warnings(group.columns(), [data])
        index = getattr(data, "axes", [pd.RangeIndex(len(group.values))])[0]
        self.names = usable_columns(self.table, group, index, self._notes, self._asked)
        self.causes, self.effects = ([name for name in self.names if name in own or not own] for own in self._asked)
        self._shared, self._glance_at = Shared.of(self.table, self.names), lru_cache(1)(Glance)

    def pieces(self) -> list[Piece]:
        """One for each effect. Few effects are split further, unless their causes are tested given each other."""
        size = len(self.causes) if self.direct or len(self.effects) >= FEW_EFFECTS else CAUSES_IN_A_PIECE
        parts = [self.causes[first : first + size] for first in range(0, len(self.causes), size)]
        return [Piece(effect, causes) for effect in self.effects for causes in parts]

    @cached_property
    def _same_row(self) -> tuple[Floats, Floats]:
        return same_row(self._shared, self.direct)

    @one_blas_thread
    def pairs_of(self, piece: Piece) -> tuple[list[Row], list[list[str]]]:
        """A row for each of its causes; and the cause, the effect and the reason of each pair that has none."""
        effect = piece.effect
        causes, others = ([name for name in names if name != effect] for names in (piece.causes, self.names))
        if self.direct and causes:
            rows, failed = direct_rows(self.table, others, effect, self._shared, self._glance_at, dict.fromkeys(causes))
        else:
            rows, failed = pairwise_rows(self.table, causes, effect)
        self.table.forget_pairs()
        places = {name: number for number, name in enumerate(self.names)}
        for row in rows:
            row["same_row"], row["same_row_pvalue"] = (
                _number(each[places[row["cause"]], places[effect]]) for each in self._same_row
            )
        return rows, [[cause, effect, reason] for cause, reason in failed.items()]

    @one_blas_thread
    def size_of(self, link: Row) -> Row:
        """Its total, its delay if something clearly comes later, and the response's say in the kind, lag and sign.

        What two series share in a row is no effect if it may be the work of hidden drivers.
        """
        table, cause, effect = self.table, link["cause"], link["effect"]
        has_drivers = self.direct and bool(self._shared.factors)
        with suppress(InputError):  # too few rows beside what is given, which leaves the size empty
            units, spans = table.backgrounds(cause, effect, link.get("given", ())), table.shared([cause], effect).spans
            drivers = [list(self._shared.drivers(effect, span)) for span in spans] if has_drivers else None
            estimate = Estimate(units, Question.beside_a_test(units, same_row=not has_drivers), drivers=drivers)
            table.forget_pairs()
            is_timed = link["detected"] and estimate.is_likely(table.choices.alpha) and not estimate.is_mostly_beyond
            size: Row = {"delay": estimate.delay if is_timed else None, "total": estimate.total}
            size["total_sd"] = estimate.total * _spread(x.causes[0] for x in units) / _spread(x.effect for x in units)
            if link["detected"]:
                named = Named(*(link[field] for field in Named._fields)).beside(estimate)
                size |= {"kind": named.kind, "lag": named.lag, "sign": named.sign}
            return size
        return {}

    @one_blas_thread
    def attributes(self) -> dict[str, Any]:
        """Of the whole scan."""
        table, names, factors = self.table, self.names, self._shared.factors
        models = [model for name in names for model in table.models(name, table.own(name))]
        backgrounds = [each.background for name in names for each in table.effects(name, table.own(name))]
        background = over_units(found for each in backgrounds for found in allowances_of(each))
        loadings = factors.loadings.T.round(6).tolist() if factors else []
        return {
            "columns": names,
            "causes": self.causes,
            "effects": self.effects,
            "nobs": table.nobs,
            "units": len(table.units),
            "max_lag": max(table.own(name).lags.most for name in names),
            "alpha": float(table.choices.alpha),
            "direct": self.direct,
            "factors": [dict(zip(names, each, strict=True)) for each in loadings],
            "background": plain(background),
            "steps": [*steps(background, len(table.units)), *words.steps(self.direct, len(loadings))],
            "warnings": [
                *self._notes,
                *_lost_units(table, names),
                *_lost_rows(models),
                *series_warnings(backgrounds),
                *[words.hidden_drivers(len(loadings))] * bool(loadings and not self.direct),
            ],
        }


def _spread(backgrounds: Iterable[Background]) -> float:
    """The usual unit's standard deviation without its trend, cycles and shifts; or with a unit root, of its changes."""
    steady = ((each.steady(each.idle.hidden(each.cleaned)), each.differenced) for each in backgrounds)
    return float(np.median([np.nanstd(np.diff(values, int(differenced))) for values, differenced in steady])) + 1e-300


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _lost_units(table: Table, names: list[str]) -> list[str]:
    units = len(table.units)
    lost = [f"{name} ({count} of {units})" for name in names if (count := units - len(table.own(name).spans))]
    return [words.lost_units(lost)] if lost else []


def _lost_rows(models: Sequence[NullModel]) -> list[str]:
    names = list(dict.fromkeys(model.name for model in models if model.rows.lost))
    return [words.lost_rows(names)] * bool(names)
