"""The tests in common use, on the series as they were given. They are shown, and never counted."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from forecause.errors import InputError
from forecause.methods.linear.careful import lags_by_aic, toda_yamamoto
from forecause.methods.linear.dumitrescu_hurlin import dh_test
from forecause.methods.linear.granger import linear_test
from forecause.methods.verdict.describe import Description
from forecause.numerics.arrays import Data
from forecause.options import usual_lags
from forecause.records import Allowance, Variant
from forecause.words import variants as words

UNEVEN = np.log(2)  # from the smallest size that the effect's errors are expected to have, to the largest
ROWS_FOR_A_COEFFICIENT = 4  # in the longest model that AIC tries


def textbook_tests(base: Description, known: Data, **series: Data) -> Iterator[Variant]:
    sample = base.modelled[0].unit.sample
    rows = sorted(len(each.unit.sample) for each in base.modelled)[len(base.modelled) // 2]
    usual, features = usual_lags(rows), [each for each in base.background if each.scope != "response"]
    is_uneven = bool(np.median([np.ptp(np.log(each.effects[0].scale.values)) for each in base.modelled]) > UNEVEN)
    several = sorted({1, max(usual // 2, 1), usual, 2 * usual})

    def tested(name: str, test: Callable[..., Any], lags: int, misled_by: list[Allowance], how: str = "") -> Variant:
        choice = words.test_at(name, lags, how)
        try:
            found = test(**series, lags=lags)
        except InputError as error:
            return words.not_run("tests", choice, error)
        return Variant("tests", choice, found.pvalue, nobs=found.nobs, note=words.misled_by(misled_by, is_uneven))

    if base.modelled[0].unit.name is not None:
        yield from (tested("Dumitrescu–Hurlin", dh_test, lags, features) for lags in several)
        yield words.not_run("tests", "Toda–Yamamoto", words.ONE_UNIT)
        return
    textbook = partial(linear_test, robust=False)
    yield from (tested("Textbook F", textbook, lags, features) for lags in several)
    # Schwert's (1989) rule, as in statsmodels.
    most = min(round(12 * (rows / 100) ** 0.25), rows // (ROWS_FOR_A_COEFFICIENT * len(sample.columns())))
    try:
        chosen, how = lags_by_aic(sample, max(most, 1)), "by AIC"
        yield tested("Textbook F", textbook, chosen, features, how)
    except InputError as error:
        chosen, how = usual, ""
        yield words.not_run("tests", "Textbook F, lags by AIC", error)
    beyond = [each for each in features if not _is_in_toda_yamamoto(each)]
    yield tested("Toda–Yamamoto", partial(toda_yamamoto, known=known), chosen, beyond, how)


def _is_in_toda_yamamoto(found: Allowance) -> bool:
    of_calendar = found.feature == "cycle" and found.label in ("daily", "weekly", "yearly")
    return of_calendar or found.feature in ("unit root", "trend")
