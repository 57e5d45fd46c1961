"""Which variants count against a conclusion, and when it is stable."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.robustness.shares import Shares
from forecause.methods.robustness.trial import variant_of
from forecause.methods.robustness.variants import STANDS_OUT, Change
from forecause.methods.scoring.combine import two_sided
from forecause.methods.verdict.describe import Description
from forecause.records import Standing, Variant
from forecause.words import variants as words

NEARLY_ALL = 0.85
BEYOND_CHANCE = 2.5  # standard errors, for rows that were not picked by their evidence
ABOUT_HALF = 0.55  # of the rows. A finding that needs more than that does not rest on one stretch


def tried(change: Change, base: Description, shares: Shares) -> Variant:
    if isinstance(change.trial, str):
        return words.not_run(change.check, change.choice, change.trial)
    try:
        described = change.trial.described()
        variant = variant_of(change.check, change.choice, described, base)
    except InputError as error:
        return words.not_run(change.check, change.choice, error)
    outcome = _standing(change, described, base, shares)
    return replace(variant, outcome=outcome, note=change.without * (outcome == "rests on") or variant.note)


def _standing(change: Change, found: Description, base: Description, shares: Shares) -> Standing:
    if base.conclusion == "none":
        return "falls" if found.detected else "stands"
    if found.conclusion in ("link", base.conclusion):
        return "stands"
    if not change.left_out:
        return "falls"
    share, excess = shares.of_rows(change.left_out)
    if base.conclusion == "mixed":  # which the test's terms say nothing of
        return "fewer rows" if share > 1 - ABOUT_HALF else "falls"
    # As much evidence in each row would have been enough on all of them.
    is_near = found.pvalue <= two_sided(special.ndtri(base.frame.choices.alpha / 2) * (1 - share) ** 0.5)
    if excess < (STANDS_OUT if is_near else BEYOND_CHANCE):
        return "fewer rows"
    return "rests on" if share <= ABOUT_HALF or change.check == "units" else "falls"


def with_signs(variants: Sequence[Variant]) -> list[Variant]:
    """Mark each clear total that goes against the verdict's, if that is clear too or another variant bears it out."""
    own, *others = variants
    usual = int(np.sign(own.total or 0)) * any(each.sign * (own.total or 0) > 0 for each in variants)
    return [
        own,
        *(
            replace(each, outcome="other sign") if each.sign * usual < 0 and each.outcome != "rests on" else each
            for each in others
        ),
    ]


def is_stable(variants: Sequence[Variant]) -> bool:
    """A variant that loses the link for having fewer rows counts neither for it nor against it."""
    outcomes = [each.outcome for each in variants]
    stands, against = outcomes.count("stands"), outcomes.count("falls") + outcomes.count("other sign")
    has_rows = any(each.check == "fifths" and each.outcome != "not run" for each in variants)
    turns = any(each.check in ("halves", "splits") and each.outcome == "other sign" for each in variants)
    return has_rows and not turns and "rests on" not in outcomes and stands >= max(NEARLY_ALL * (stands + against), 1)
