"""Test every cause of one effect given the other causes that matter for it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from forecause.errors import InputError
from forecause.methods.scans.conditional import Conditional
from forecause.methods.scans.hidden import Shared
from forecause.methods.scans.links import Alone, Failures, Row, SideOf, row_of, tested_alone
from forecause.methods.scans.screen import reweighted, screened
from forecause.methods.scans.table import Stretches, Table
from forecause.methods.scoring.combine import Evidence
from forecause.samples.refusals import NoNoise

ENTRY, HIGHEST_BAR = 0.2, 0.02  # a cause is given from a p-value of ENTRY over the number of causes
MOST_GIVEN = 8
ROWS_FOR_EACH = 25  # of an effect, for each series that it is given
HIDDEN = "a hidden driver"
WEAKENED = 3  # the factor by which a p-value must have grown before another series is said to explain the link


def direct_rows(table: Table, causes: Sequence[str], effect: str, shared: Shared) -> tuple[list[Row], Failures]:
    alone, pairwise, rows, failures, side_of = {}, {}, [], {}, cache(shared.side)
    for cause in causes:
        try:
            alone[cause] = tested_alone(table, cause, effect, side_of)
            pairwise[cause] = (tested_alone(table, cause, effect) if shared.factors else alone[cause]).evidence.pvalue
        except NoNoise as error:  # given this cause, nothing would be left for the others
            return [], dict.fromkeys(causes, str(error))
        except InputError as error:
            failures[cause] = str(error)
    if not alone:
        return [], failures
    tests = _given_what_matters(table, effect, alone, side_of)
    for cause in pairwise:
        try:
            rows.append(tests.row(cause, pairwise[cause]))
        except InputError as error:
            failures[cause] = str(error)
    return rows, failures


class Tests:
    """Each cause of an effect, given the rest of one choice of series."""

    def __init__(self, table: Table, effect: str, alone: dict[str, Alone], given: list[str], side_of: SideOf) -> None:
        self.table, self.effect, self.alone, self.given = table, effect, alone, given
        self._side_of = side_of
        self._by_rows: dict[Stretches, Conditional] = {}

    def evidence(self, cause: str) -> Evidence:
        return reweighted(
            self._conditional(cause).evidence(cause) if self._others(cause) else self.alone[cause].evidence
        )

    def row(self, cause: str, pairwise: float) -> Row:
        evidence, others, alpha = self.evidence(cause), self._others(cause), self.table.choices.alpha
        explained_by = None
        if pairwise <= alpha and evidence.pvalue > WEAKENED * pairwise:
            by_factors = self.alone[cause].evidence.pvalue > max(WEAKENED * pairwise, alpha / len(self.alone))
            explained_by = (
                HIDDEN if by_factors or not others else self._conditional(cause).explainer(cause, self.alone[cause])
            )
        return row_of(evidence, alpha) | {
            "given": list(others),
            "pairwise_pvalue": pairwise,
            "explained_by": explained_by,
        }

    def _others(self, cause: str) -> tuple[str, ...]:
        return self._conditional(cause).others(cause) if self.given not in ([], [cause]) else ()

    def _conditional(self, cause: str) -> Conditional:
        if (stretches := self.alone[cause].stretches) not in self._by_rows:
            self._by_rows[stretches] = Conditional(self.table, self.effect, stretches, self.given, self._side_of)
        return self._by_rows[stretches]


def _given_what_matters(table: Table, effect: str, alone: dict[str, Alone], side_of: SideOf) -> Tests:
    """The screen finds most causes. One that acts on the spread, or only through another, shows in a full test."""
    rows = max(sum(len(pair.rows) for pair in test.evidence.pairs) for test in alone.values())
    bar, most = min(HIGHEST_BAR, ENTRY / len(alone)), min(MOST_GIVEN, max(1, rows // ROWS_FOR_EACH))
    tests = Tests(table, effect, alone, screened(alone, bar, most), side_of)
    while len(tests.given) < most:
        pvalues = {}
        for cause in (name for name in alone if name not in tests.given):
            with suppress(InputError):  # which its row will report
                pvalues[cause] = tests.evidence(cause).pvalue
        if min(pvalues.values(), default=1) > bar:
            break
        tests = Tests(table, effect, alone, [*tests.given, min(pvalues, key=pvalues.__getitem__)], side_of)
    return tests
