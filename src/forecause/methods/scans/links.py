"""Test every cause of one effect: each alone, or each given the other causes that matter."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from forecause.errors import InputError
from forecause.methods.scans.given import side_given
from forecause.methods.scans.table import Stretches, Table
from forecause.methods.verdict.evidence import Evidence, weigh
from forecause.methods.verdict.naming import strongest_link
from forecause.methods.verdict.pair import Side, paired, rows_used
from forecause.methods.verdict.size import sign_of

ENTRY = 0.2  # over the number of causes: the p-value at which one joins the others that are given
MOST_GIVEN = 8
ROWS_FOR_EACH = 25  # of an effect, for each series that it is given
RETESTED = 8  # of the likeliest causes, each time that one more is given


class Causes:
    """The tests on one effect. A p-value is worked out once, and kept."""

    def __init__(self, table: Table, effect: str) -> None:
        self.table, self.effect = table, effect
        self.failures: dict[str, str] = {}
        self._stretches: dict[str, Stretches] = {}
        self._sides: dict[tuple[Stretches, tuple[str, ...]], list[Side]] = {}
        self._pvalues: dict[tuple[str, tuple[str, ...]], float] = {}
        self._likely: dict[tuple[str, tuple[str, ...]], Evidence] = {}
        for cause in (name for name in table.names if name != effect):
            try:
                stretches = self._stretches[cause] = table.modelled(table.shared(cause, effect), [cause], effect)
                self._test(cause, ())
                if self.pvalue(cause) <= table.choices.alpha:
                    table.refuse_determined(effect, [cause], stretches)
            except InputError as error:
                self.failures[cause] = str(error)
        self.names = [name for name in self._stretches if name not in self.failures]

    def pvalue(self, cause: str, given: Sequence[str] = ()) -> float:
        key = cause, self._others(cause, given)
        if key not in self._pvalues:
            self._pvalues[key] = 1  # if those that are given hold all that the cause does
            with suppress(InputError):
                self._test(*key)
        return self._pvalues[key]

    def row(self, cause: str, given: Sequence[str] = ()) -> dict[str, Any]:
        row = {"cause": cause, "effect": self.effect, "pvalue": self.pvalue(cause, given)}
        row |= {"kind": None, "lag": None, "sign": None, "nobs": self._rows(cause)}
        if evidence := self._likely.get((cause, self._others(cause, given))):
            link = strongest_link(evidence)
            row |= {"kind": link.kind, "lag": link.lag, "sign": sign_of(link, self.table.choices.alpha)}
        return row

    def direct_rows(self) -> list[dict[str, Any]]:
        given = self._that_matter()
        rows = []
        for cause in self.names:
            others, alone = self._others(cause, given), self.pvalue(cause)
            row = self.row(cause, given) | {"given": list(others), "pairwise_pvalue": alone, "explained_by": None}
            if others and alone <= self.table.choices.alpha and self.pvalue(cause, given) > max(alone, 1e-6):
                row["explained_by"] = max(others, key=lambda other: len(others) == 1 or self.pvalue(cause, [other]))
            rows.append(row)
        return rows

    def _that_matter(self) -> list[str]:
        """Add the strongest cause given those so far, and drop any that the later ones have made needless."""
        bar, given, dropped = min(0.02, ENTRY / max(len(self.names), 1)), list[str](), set[str]()
        most = min(MOST_GIVEN, max([1, *(self._rows(cause) // ROWS_FOR_EACH for cause in self.names)]))
        latest = {cause: self.pvalue(cause) for cause in self.names}
        while len(given) < most and (others := [name for name in self.names if name not in {*given, *dropped}]):
            # A weak cause can show only once the strong ones are given, so all are tried before the search ends.
            for tried in (sorted(others, key=latest.__getitem__)[:RETESTED], others):
                latest |= {cause: self.pvalue(cause, given) for cause in tried}
                if latest[best := min(tried, key=latest.__getitem__)] <= bar:
                    break
            else:
                break
            given.append(best)
            weakest = max(given, key=lambda cause: self.pvalue(cause, given))
            if self.pvalue(weakest, given) > bar:
                given.remove(weakest)
                dropped.add(weakest)
        return given

    def _others(self, cause: str, given: Sequence[str]) -> tuple[str, ...]:
        return tuple(sorted(name for name in given if name != cause))

    def _rows(self, cause: str) -> int:
        stretches = self._stretches[cause]
        models = zip(*(self.table.models(name, stretches) for name in (cause, self.effect)), strict=True)
        return sum(rows_used(own, effect, 1)[0] for own, effect in models)

    def _test(self, cause: str, given: tuple[str, ...]) -> None:
        table, stretches = self.table, self._stretches[cause]
        if given:
            stretches = table.modelled(stretches, given, self.effect)
        if (stretches, given) not in self._sides:
            units = zip(*(table.models(name, stretches) for name in (self.effect, *given)), strict=True)
            self._sides[stretches, given] = [side_given(effect, others, stretches.lags) for effect, *others in units]
        causes = [[model] for model in table.models(cause, stretches)]
        evidence = weigh(paired(causes, self._sides[stretches, given], table.times(stretches)), stretches.lags)
        self._pvalues[cause, given] = evidence.pvalue
        if self._pvalues[cause, given] <= table.choices.alpha:
            self._likely[cause, given] = evidence
