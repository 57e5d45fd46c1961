"""Test a cause given other series, and say which of them explains a link that goes away."""

from collections.abc import Sequence
from contextlib import suppress

from forecause.errors import InputError
from forecause.methods.scans.given import Given
from forecause.methods.scans.links import Alone, SideOf
from forecause.methods.scans.table import Span, Stretches, Table
from forecause.methods.scoring.combine import Evidence, weigh
from forecause.methods.scoring.pair import Pair, Side, paired
from forecause.model.frame import FEWEST_ROWS
from forecause.samples.sample import require_rows

LEAST_COVERAGE = 0.5  # of a pair's rows; a series with less would cost the pair most of them, and is not given


class Conditional:
    """The tests on one effect, for the causes that share these `stretches` with it."""

    def __init__(self, table: Table, effect: str, stretches: Stretches, wanted: Sequence[str], side_of: SideOf) -> None:
        self.table, self.given, self.lags = table, list[str](), stretches.lags
        for name in wanted:
            with suppress(InputError):
                fewer = table.modelled(stretches, [name], effect)
                if table.coverage(name, fewer) * len(fewer.spans) >= LEAST_COVERAGE * len(stretches.spans):
                    stretches, self.given = fewer, [*self.given, name]
        if len(self.given) > 1:
            table.refuse_determined(effect, self.given, stretches)
        units = zip(
            stretches.spans,
            table.effects(effect, stretches),
            *(table.models(name, stretches) for name in self.given),
            strict=True,
        )
        self._units = {span: Given(own, others, self.lags, side_of, span) for span, own, *others in units}
        self._sides: dict[tuple[str, ...], dict[Span, Side]] = {}
        self._evidence: dict[str, Evidence] = {}

    def others(self, *without: str) -> tuple[str, ...]:
        return tuple(name for name in self.given if name not in without)

    def evidence(self, cause: str) -> Evidence:
        """Given all the other series."""
        if cause not in self._evidence:
            sides = self.sides_given(self.others(cause))
            rows = sum(len(side.effect.rows) for side in sides.values())
            require_rows(rows, FEWEST_ROWS - 10, "a test given the other series that matter")
            table, stretches = self.table, Stretches(tuple(sides), self.lags)
            causes = [[model] for model in table.models(cause, stretches)]
            self._evidence[cause] = weigh(paired(causes, list(sides.values()), table.times(stretches)))
        return self._evidence[cause]

    def explainer(self, cause: str, alone: Alone) -> str:
        """The given series without which the strongest term of the pairwise link comes back most."""
        evidence, others = alone.evidence, self.others(cause)
        term = evidence.strongest()
        pairs = dict(zip(alone.stretches.spans, evidence.pairs, strict=True))

        def score(pair: Pair, side: Side | Pair) -> float:
            fit = side.size_fit if pair.plan.in_variance[term] else side.fit
            return float(side.effect.rows.past(pair.rows.laid_out(pair.column(term), 0)) * fit.weights @ fit.psi)

        def returned(name: str) -> float:
            sides = self.sides_given(self.others(cause, name)).items()
            return sum(score(pairs[span], side) * score(pairs[span], pairs[span]) for span, side in sides)

        return max(others, key=returned) if len(others) > 1 else others[0]

    def sides_given(self, names: tuple[str, ...]) -> dict[Span, Side]:
        if names not in self._sides:
            sides = {span: given.side(names) for span, given in self._units.items()}
            self._sides[names] = {span: side for span, side in sides.items() if side}
        return self._sides[names]
