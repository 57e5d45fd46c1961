"""Test every cause of one effect, each alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from forecause.errors import InputError
from forecause.methods.scans.table import Span, Stretches, Table
from forecause.methods.scoring.combine import STRONG, Evidence, weigh
from forecause.methods.scoring.pair import Side, paired, rows_used
from forecause.methods.verdict.describe import Named
from forecause.methods.verdict.naming import strongest_link
from forecause.model.null_model import NullModel

Row: TypeAlias = dict[str, Any]
Failures: TypeAlias = dict[str, str]  # why each of some causes cannot be tested

SideOf: TypeAlias = Callable[[NullModel, Span], Side]


@dataclass(frozen=True)
class Alone:
    """A cause's test, given no other column."""

    stretches: Stretches
    evidence: Evidence


def pairwise_rows(table: Table, causes: Sequence[str], effect: str) -> tuple[list[Row], Failures]:
    rows, failures = [], {}
    for cause in causes:
        try:
            evidence = tested_alone(table, cause, effect).evidence
            rows.append(row_of(evidence, table.choices.alpha))
        except InputError as error:
            failures[cause] = str(error)
    return rows, failures


def tested_alone(table: Table, cause: str, effect: str, side_of: SideOf = lambda model, _: Side.of(model)) -> Alone:
    stretches = table.shared([cause], effect)
    causes = [[model] for model in table.models(cause, stretches)]
    sides = list(map(side_of, table.effects(effect, stretches), stretches.spans))
    evidence = weigh(paired(causes, sides, table.times(stretches)))
    if evidence.pvalue < STRONG:
        table.refuse_determined(effect, [cause], stretches)
    return Alone(stretches, evidence)


def row_of(evidence: Evidence, alpha: float) -> Row:
    """A link is named only if it may be among the discoveries, as naming it costs more than testing it."""
    row = bare_row(
        [pair.causes[0] for pair in evidence.pairs], [pair.effect for pair in evidence.pairs], evidence.pvalue
    )
    if evidence.pvalue <= alpha:
        row |= Named.of(strongest_link(evidence))._asdict() | {"term": str(evidence.term(evidence.strongest()))}
    return row


def bare_row(causes: Sequence[NullModel], effects: Sequence[NullModel], pvalue: float) -> Row:
    """From the two series' models in each unit."""
    row = {
        "cause": causes[0].name,
        "effect": effects[0].name,
        "pvalue": pvalue,
        **dict.fromkeys((*Named._fields, "term")),
    }
    return row | {"nobs": sum(rows_used(*each)[0] for each in zip(causes, effects, strict=True))}
