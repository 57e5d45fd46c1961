"""Test every cause of one effect given the other causes that matter for it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import TypeAlias

from forecause.errors import InputError
from forecause.methods.scans.conditional import Conditional
from forecause.methods.scans.glance import Glance
from forecause.methods.scans.hidden import Shared
from forecause.methods.scans.links import Alone, Failures, Row, SideOf, bare_row, row_of, tested_alone
from forecause.methods.scans.screen import reweighted, screened
from forecause.methods.scans.table import Stretches, Table
from forecause.methods.scoring.combine import Evidence
from forecause.methods.scoring.pair import Side
from forecause.model.frame import FEWEST_ROWS
from forecause.model.null_model import NullModel, as_cause
from forecause.samples.refusals import NoNoise

ENTRY, HIGHEST_BAR = 0.2, 0.02  # a cause is given from a p-value of ENTRY over the number of causes
MOST_GIVEN = 8
ROWS_FOR_EACH = 25  # of an effect, for each series that it is given
HIDDEN = "a hidden driver"
WEAKENED = 3  # the factor by which a p-value must have grown before another series is said to explain the link
FEWEST_GLANCED = 8  # causes with the same rows. Fewer are as quick to test in full
LEAST_BAR = 0.05  # for a glance's p-value, whatever the false discovery rate
LEEWAY = 2  # the factor by which a glance's p-value must clear the bar, if a discovery depends on it

GlanceAt: TypeAlias = Callable[..., Glance]


def direct_rows(
    table: Table, causes: Sequence[str], effect: str, shared: Shared, glance_at: GlanceAt, asked: Collection[str]
) -> tuple[list[Row], Failures]:
    """The rows of the causes that were `asked` for. Any of the `causes` may be given."""
    try:
        candidates = Causes(table, causes, effect, shared, glance_at)
    except NoNoise as error:  # given this cause, nothing would be left for the others
        return [], dict.fromkeys(asked, str(error))
    rows, failures = [], {cause: reason for cause, reason in candidates.failures.items() if cause in asked}
    if candidates.pairwise:
        tests = _given_what_matters(candidates)
        for cause in (name for name in candidates.pairwise if name in asked):
            try:
                rows.append(tests.row(cause))
            except InputError as error:
                failures[cause] = str(error)
    return rows, failures


class Causes:
    """An effect's causes, each tested by itself: in full, unless a glance shows that it clearly has no link."""

    def __init__(self, table: Table, causes: Sequence[str], effect: str, shared: Shared, glance_at: GlanceAt) -> None:
        self.table, self.effect, self.side_of = table, effect, cache(shared.side)
        self.alone = cache(lambda cause: tested_alone(table, cause, effect, self.side_of))  # given any hidden drivers
        self.stretches, self.failures = dict[str, Stretches](), dict[str, str]()
        by_rows: dict[Stretches, list[NullModel]] = {}
        for cause in causes:
            with self._noting_failure(cause):
                self.stretches[cause] = stretches = table.shared([cause], effect)
                by_rows.setdefault(stretches, []).append(table.models(cause, stretches)[0])
        self._glances = {
            stretches: glance_at(*self._with_the_effect(models, stretches))
            for stretches, models in by_rows.items()
            if len(models) >= FEWEST_GLANCED and len(stretches.spans) == 1
        }
        unlinked = self._unlinked_alone(self.side_of)
        spared = self._unlinked_alone(lambda model, _: Side.of(model)) if shared.factors else unlinked
        plain = partial(tested_alone, table, effect=effect) if shared.factors else self.alone
        self.pairwise, self.likely = dict[str, float](), dict[str, Alone]()
        for cause in self.stretches:
            with self._noting_failure(cause):
                pairwise = spared.get(cause) or plain(cause).evidence.pvalue
                self.likely |= {} if cause in unlinked else {cause: self.alone(cause)}
                self.pairwise[cause] = pairwise

    def unlinked(self, stretches: Stretches, side: Side, as_direct: bool) -> dict[str, float]:
        bar, glance = max(LEAST_BAR, self.table.choices.alpha) * LEEWAY**as_direct, self._glances.get(stretches)
        return glance.unlinked(side, bar, as_direct) if glance else {}

    def _with_the_effect(self, causes: list[NullModel], stretches: Stretches) -> list[NullModel]:
        """And in a fixed order, so that the next effect can mostly use the same glance."""
        [effect], own = self.table.effects(self.effect, stretches), self.table.models(self.effect, stretches)
        return sorted([*(as_cause(model, effect) for model in causes), *own], key=lambda model: model.name)

    def _unlinked_alone(self, side_of: SideOf) -> dict[str, float]:
        found: dict[str, float] = {}
        for stretches in self._glances:
            [effect], [span] = self.table.effects(self.effect, stretches), stretches.spans
            found |= self.unlinked(stretches, side_of(effect, span), False)
        return found

    @contextmanager
    def _noting_failure(self, cause: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if isinstance(error, NoNoise):
                raise
            self.failures[cause] = str(error)


class Tests:
    """Each cause of an effect, given the rest of one choice of series."""

    def __init__(self, causes: Causes, given: list[str]) -> None:
        self.causes, self.given = causes, given
        self._conditional = cache(lambda rows: Conditional(causes.table, causes.effect, rows, given, causes.side_of))
        self._unlinked = cache(self._glanced)

    def pvalue(self, cause: str) -> float:
        return self._spared(cause) or self._evidence(cause).pvalue

    def row(self, cause: str) -> Row:
        causes, conditional = self.causes, self._conditional(self.causes.stretches[cause])
        pvalue, pairwise, alpha = self.pvalue(cause), causes.pairwise[cause], causes.table.choices.alpha
        others, explained_by = conditional.others(cause), None
        if pairwise <= alpha and pvalue > WEAKENED * pairwise:
            alone = causes.alone(cause)
            by_factors = alone.evidence.pvalue > max(WEAKENED * pairwise, alpha / len(causes.pairwise))
            explained_by = HIDDEN if by_factors or not others else conditional.explainer(cause, alone)
        if self._spared(cause):
            [side], [model] = (
                conditional.sides_given(others).values(),
                causes.table.models(cause, causes.stretches[cause]),
            )
            row = bare_row([as_cause(model, side.effect)], [side.effect], pvalue)
        else:
            row = row_of(self._evidence(cause), alpha)
        return row | {"given": list(others), "pairwise_pvalue": pairwise, "explained_by": explained_by}

    def _evidence(self, cause: str) -> Evidence:
        conditional = self._conditional(self.causes.stretches[cause])
        return reweighted(
            conditional.evidence(cause) if conditional.others(cause) else self.causes.alone(cause).evidence
        )

    def _spared(self, cause: str) -> float | None:
        return None if cause in self.given else self._unlinked(self.causes.stretches[cause]).get(cause)

    def _glanced(self, stretches: Stretches) -> dict[str, float]:
        conditional = self._conditional(stretches)
        sides = list(conditional.sides_given(conditional.others()).values())
        is_long = len(sides) == 1 and len(sides[0].effect.rows) >= FEWEST_ROWS
        return self.causes.unlinked(stretches, sides[0], True) if is_long else {}


def _given_what_matters(causes: Causes) -> Tests:
    """The screen finds most causes. One that acts on the spread, or only through another, shows in a full test."""
    effects = (causes.table.effects(causes.effect, each) for each in set(causes.stretches.values()))
    rows = max(sum(len(model.rows) for model in models) for models in effects)
    bar, most = min(HIGHEST_BAR, ENTRY / len(causes.pairwise)), min(MOST_GIVEN, max(1, rows // ROWS_FOR_EACH))
    tests = Tests(causes, screened(causes.likely, bar, most) if causes.likely else [])
    while len(tests.given) < most:
        pvalues = {}
        for cause in (name for name in causes.pairwise if name not in tests.given):
            with suppress(InputError):  # which its row will report
                pvalues[cause] = tests.pvalue(cause)
        if min(pvalues.values(), default=1) > bar:
            break
        tests = Tests(causes, [*tests.given, min(pvalues, key=pvalues.__getitem__)])
    return tests
