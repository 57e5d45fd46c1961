"""How a direct scan shares its test among the terms."""

from forecause.methods.numerics.arrays import Floats
from forecause.methods.verdict.evidence import Evidence, pooled

# A link that is spread thin over several lags shows in no single one, but does in the cause's recent mean. Here a cause
# that is missed is not given either, and its followers get the credit. So that term gets more than a verdict gives it.
RECENT_SHARE = 1 / 3


def direct_weights(evidence: Evidence) -> Floats:
    recent = evidence.weights * [term.shape == "recent" for term in evidence.terms]
    # In a short unit that term is biased by the fit of the unit's own mean, and the bias adds up over a panel.
    if len(evidence.pairs) > 1 or not recent.any():
        return evidence.weights
    return (1 - RECENT_SHARE) * evidence.weights + RECENT_SHARE * recent / recent.sum()


def direct_pvalue(evidence: Evidence) -> float:
    return float(pooled(evidence.pvalues, direct_weights(evidence)))
