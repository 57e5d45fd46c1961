"""What in the evidence itself puts a verdict at risk."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forecause import tuning
from forecause.methods.scoring.combine import Evidence, cauchy_combination
from forecause.methods.scoring.pair import Pair
from forecause.methods.scoring.score import sums_of, variance_factor, z_scores
from forecause.methods.scoring.terms import Label
from forecause.model.frame import SPARE_ROWS
from forecause.model.swings import swings
from forecause.numerics.arrays import Floats, Ints
from forecause.options import MAX_LAG
from forecause.words.cautions import at_the_edge


def rests_on_few_swings(evidence: Evidence, alpha: float) -> bool:
    """Both series make about one swing, and their single innovations, which do not depend on it, show no clear link."""
    if len(evidence.pairs) > 1:
        return False
    [pair], term = evidence.pairs, evidence.terms[evidence.strongest()]
    if max(swings(pair.effect.level), swings(pair.cause(term.label.causes[0]).level)) >= tuning.FEWEST_SWINGS:
        return False
    quick = [each.label.shape in ("innovation", "surprise") and each.window is None for each in evidence.terms]
    return bool(cauchy_combination(evidence.pvalues, evidence.weights * quick) > alpha / 10)


def edge_warnings(evidence: Evidence, detected: bool) -> list[str]:
    """If a link that is found is late, or the cause at the longest lag stands out, and no earlier lag fits better."""
    term, most = (
        evidence.terms[evidence.strongest(1.0 * (evidence.weights > 0))],
        evidence.pairs[0].effect.frame.lags.most,
    )
    is_late, label = detected and term.lag >= most / 3, Label("value", term.label.causes[:1])
    # A panel's units may share their shocks, which this z does not allow for.
    stands_out = len(evidence.pairs) == 1 and abs(_profile(evidence.pairs, label, np.array([most]))[0]) >= tuning.EDGE_Z
    if most < 2 or not (is_late or stands_out):
        return []
    peak = 1 + int(np.abs(_profile(evidence.pairs, label, np.arange(1, most + 1))).argmax())
    if (peak := term.lag if is_late and term.window is None else peak) < tuning.EDGE * most:
        return []
    further = min(2 * most, MAX_LAG, (int(np.median([len(pair.rows) for pair in evidence.pairs])) - SPARE_ROWS) // 2)
    return [at_the_edge(peak, most, further)]


def _profile(pairs: Sequence[Pair], label: Label, lags: Ints) -> Floats:
    """The z of a shape at each of these single lags."""
    plan, number = pairs[0].plan, pairs[0].shapes.labels.index(label)
    plan = replace(plan, kinds=0 * lags, sources=np.full(len(lags), number), shifts=lags)
    sums = np.sum([sums_of(replace(pair, plan=plan), np.arange(len(lags))) for pair in pairs], axis=0)
    return z_scores(sums, variance_factor(sums))
