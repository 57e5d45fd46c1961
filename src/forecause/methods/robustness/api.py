"""Robustness: the verdict again, with one thing changed at a time. docs/robustness.md has the method."""

from itertools import count
from typing import Any, Literal

from forecause.methods.limits import within_row_limit
from forecause.methods.robustness.placebos import PLACEBOS, placebos_of
from forecause.methods.robustness.probes import leads_of, sides_of
from forecause.methods.robustness.result import Robustness
from forecause.methods.robustness.shares import Shares
from forecause.methods.robustness.standing import is_stable, tried, with_signs
from forecause.methods.robustness.textbook import textbook_tests
from forecause.methods.robustness.trial import Trial, variant_of
from forecause.methods.robustness.variants import of_model, of_rows
from forecause.methods.verdict.api import refuse_a_formula, verdict_of
from forecause.model.cycles import Season
from forecause.model.frame import Choices, Transforms, transforms_of
from forecause.numerics.arrays import Data
from forecause.numerics.threads import one_blas_thread
from forecause.options import Progress, checked_seed
from forecause.samples.panels import gather_units
from forecause.words.variants import OWN


@within_row_limit
@one_blas_thread
def robustness(
    *,
    cause: Data,
    effect: Data,
    controls: Data = None,
    known: Data = None,
    splits: Any = None,
    max_lag: int | Literal["auto"] = "auto",
    season: Season = "auto",
    trend: bool = True,
    difference: bool = True,
    alpha: float = 0.05,
    seed: int = 0,
    transforms: Transforms | None = None,
    stabilize: bool = True,
    outliers: bool = True,
    shifts: bool = True,
    progress: Progress | None = None,
) -> Robustness:
    """Does the verdict hold up on other rows, with another model, and against placebos?

    It changes one thing at a time, and gives each variant's p-value, total and delay. This is a description, and no
    second test: the finding is the verdict's, and never the smallest of these p-values.

    Parameters
    ----------
    cause, effect, controls, known : array, Series or DataFrame
        As in `verdict`.
    splits : time or list of times, optional
        The rows before each are tested alone, and so are those from it on. With no dates it is a value of the index.
    max_lag, season, trend, difference, alpha, seed, transforms, stabilize, outliers, shifts
        The options of the `verdict` that is checked.
    progress : callable, optional
        Called with the number of variants that are done, and the number in all.

    Returns
    -------
    Robustness
        With the `table` of variants, whether the conclusion is `stable`, and the `verdict` itself. Printed, it says
        what the finding rests on.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 1000))
    >>> robustness(cause=x, effect=0.5 * np.roll(x, 2) + noise).stable
    True
    >>> robustness(cause=x, effect=np.roll(x, 2) * (np.arange(1000) < 200) + noise).stable
    False
    """
    choices = Choices(max_lag, season, trend, difference, alpha, stabilize, outliers, shifts)
    seed, steps_before = checked_seed(seed), transforms_of(transforms, cause, effect, controls)
    units, notes = gather_units(cause, effect, controls, known)
    trial = Trial(units, choices, steps_before, seed)
    base = trial.described(notes)
    of_leads, leads = leads_of(trial, base)
    if not (is_made := bool(leads and leads.made_from_effect)):  # a centred mean gives the effect exactly too
        refuse_a_formula(base)
    found, shares = verdict_of(base, notes), Shares.of(base)
    changes, done = [*of_rows(trial, base, shares, splits), *of_model(trial, base)], count(1)

    def advance() -> None:
        if progress:
            progress(next(done), len(changes) + PLACEBOS + 1)

    own = variant_of("verdict", OWN, base, base)
    variants = [own]
    for change in changes:
        variants.append(tried(change, base, shares))
        advance()
    variants = with_signs(variants) if found.conclusion != "none" else variants
    variants += textbook_tests(base, known, cause=cause, effect=effect, controls=controls)
    of_placebos, placebos = placebos_of(trial, base, advance)
    of_sides, asymmetric = sides_of(base)
    advance()
    return Robustness(
        method="robustness",
        cause=found.cause,
        effect=found.effect,
        controls=found.controls,
        known=found.known,
        nobs=found.nobs,
        warnings=found.warnings,
        verdict=found,
        alpha=found.alpha,
        conclusion=found.conclusion,
        stable=is_stable(variants) and not is_made,
        variants=(*variants, of_placebos, of_leads, *of_sides),
        placebos=placebos,
        leads=leads,
        asymmetric=asymmetric,
        wording=base.response.wording if base.response else None,
    )
