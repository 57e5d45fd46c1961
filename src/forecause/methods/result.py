"""What every test returns."""

from dataclasses import dataclass, fields, is_dataclass
from datetime import datetime
from html import escape
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from forecause.methods.tables import rows_of
from forecause.words.finding import Finding
from forecause.words.plain import moment
from forecause.words.tests import claim, of_test


def plain(value: Any) -> Any:
    """The same value in the types that JSON has."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value) if field.name[0] != "_"}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, pd.DataFrame):
        table = value.reset_index(drop=not any(value.index.names))
        return {name: plain(column.tolist()) for name, column in table.items()}
    if isinstance(value, datetime):
        return moment(value)
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A finding that states itself, in a terminal, a notebook or JSON."""

    method: str
    nobs: int
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @property
    def finding(self) -> Finding | None:
        """The summary as a few lines, each of which answers one question, if it has more than one to answer."""
        return None

    @property
    def summary(self) -> str:
        raise NotImplementedError

    def remarks(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings if not (self.finding and warning in self.summary)]

    def to_dict(self) -> dict[str, Any]:
        """Every field and the `summary`, in the types that JSON has."""
        return {"summary": self.summary, **plain(self)}

    def to_frame(self) -> pd.DataFrame:
        """The table that --table writes: one row, or for a curve a row for each of its points."""
        return pd.DataFrame(rows_of(self.to_dict()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        return ("\n\n" if self.finding else "\n").join(
            filter(None, [str(self.finding or self.summary), "\n".join(self.remarks())])
        )

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(remark)}</li>" for remark in self.remarks())
        if self.finding:
            return f'<pre style="white-space: pre-wrap">{escape(str(self.finding))}</pre><ul>{items}</ul>'
        return f"<p><strong>{escape(self.summary)}</strong></p><ul>{items}</ul>"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CausalityResult(Result):
    """A test of the hypothesis that the past of `cause` does not help to predict `effect`."""

    title: ClassVar[str]
    symbol: ClassVar[str] = "z"

    cause: tuple[str, ...]
    effect: tuple[str, ...]
    controls: tuple[str, ...] = ()
    statistic: float
    pvalue: float

    @property
    def name(self) -> str:
        """The test, as the subject of a sentence."""
        return self.title

    @property
    def claim(self) -> str:
        return claim(self.cause, self.effect, self.controls)

    def claim_holding(self, where: str) -> str:
        return f"{self.claim}{',' * bool(self.controls)} {where}"

    @property
    def summary(self) -> str:
        statistics = {self.symbol: self.statistic}
        return of_test(self.name, self.claim, self.pvalue <= 0.05, statistics, self.pvalue, self.nobs)
