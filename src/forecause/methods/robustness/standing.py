"""Which variants count against a conclusion, and when it is stable."""

from collections.abc import Sequence
from dataclasses import replace

from scipy import special

from forecause.errors import InputError
from forecause.methods.robustness.shares import Shares
from forecause.methods.robustness.trial import variant_of
from forecause.methods.robustness.variants import Change
from forecause.methods.scoring.combine import two_sided
from forecause.methods.verdict.describe import Description
from forecause.records import Standing, Variant
from forecause.words import variants as words

NEARLY_ALL = 0.85
BEYOND_CHANCE = 2.5  # standard errors, for rows that were not picked by their evidence
ABOUT_HALF = 0.55  # of the rows. A finding that needs more than that does not rest on one stretch


def tried(change: Change, base: Description, own: Variant, shares: Shares) -> Variant:
    if isinstance(change.trial, str):
        return words.not_run(change.check, change.choice, change.trial)
    try:
        described = change.trial.described()
        variant = variant_of(change.check, change.choice, described, base)
    except InputError as error:
        return words.not_run(change.check, change.choice, error)
    outcome: Standing = "falls"
    if base.conclusion == "none":
        outcome = "falls" if described.detected else "stands"
    elif own.sign * variant.sign < 0:
        outcome = "other sign"
    elif described.conclusion in ("link", base.conclusion):
        outcome = "stands"
    elif change.left_out:
        share, excess = shares.of_rows(change.left_out)
        is_needed = share <= ABOUT_HALF or change.check == "units"
        # As much evidence in each row would have been enough on all of them.
        is_near = described.pvalue <= two_sided(special.ndtri(base.frame.choices.alpha / 2) * (1 - share) ** 0.5)
        outcome = "fewer rows" if is_near or excess < BEYOND_CHANCE else "rests on" if is_needed else "falls"
    return replace(variant, outcome=outcome)


def is_stable(variants: Sequence[Variant]) -> bool:
    """A variant that loses the link for having fewer rows counts neither for it nor against it."""
    outcomes = [each.outcome for each in variants]
    stands, against = outcomes.count("stands"), outcomes.count("falls") + outcomes.count("other sign")
    has_rows = any(each.check == "fifths" and each.outcome != "not run" for each in variants)
    return has_rows and "rests on" not in outcomes and stands >= max(NEARLY_ALL * (stands + against), 1)
