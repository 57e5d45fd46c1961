"""Test every cause of one effect, each alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from forecause.errors import InputError
from forecause.methods.scans.table import Stretches, Table
from forecause.methods.verdict.evidence import Evidence, weigh
from forecause.methods.verdict.naming import strongest_link
from forecause.methods.verdict.pair import Side, paired, rows_used
from forecause.methods.verdict.size import sign_of

Row: TypeAlias = dict[str, Any]
Failures: TypeAlias = dict[str, str]  # why each of some causes cannot be tested

STRONG = 1e-4  # a p-value; an effect that the cause determines exactly has a smaller one


@dataclass(frozen=True)
class Alone:
    """A cause's test, as the verdict makes it."""

    stretches: Stretches
    evidence: Evidence


def pairwise_rows(table: Table, causes: Sequence[str], effect: str) -> tuple[list[Row], Failures]:
    rows, failures = [], {}
    for cause in causes:
        try:
            evidence = tested_alone(table, cause, effect).evidence
            rows.append(row_of(evidence, evidence.pvalue, table.choices.alpha))
        except InputError as error:
            failures[cause] = str(error)
    return rows, failures


def tested_alone(table: Table, cause: str, effect: str) -> Alone:
    stretches = table.shared([cause], effect)
    causes = [[model] for model in table.models(cause, stretches)]
    sides = [Side.of(model) for model in table.models(effect, stretches)]
    evidence = weigh(paired(causes, sides, table.times(stretches)), stretches.lags)
    if evidence.pvalue < STRONG:
        table.refuse_determined(effect, [cause], stretches)
    return Alone(stretches, evidence)


def row_of(evidence: Evidence, pvalue: float, alpha: float) -> Row:
    """A link is named only if it may be among the discoveries, as naming it costs more than testing it."""
    first, link = evidence.pairs[0], strongest_link(evidence) if pvalue <= alpha else None
    return {
        "cause": first.causes[0].name,
        "effect": first.effect.name,
        "pvalue": pvalue,
        "kind": link and link.kind,
        "lag": link and link.lag,
        "sign": link and sign_of(link, alpha),
        "nobs": sum(rows_used(pair.causes[0], pair.effect, link.lag if link else 1)[0] for pair in evidence.pairs),
    }
