"""Make a flag of every option of the methods.

The options are read from the shipped schema, since importing the methods would keep --help waiting for numpy.
"""

import inspect
import json
from collections.abc import Collection
from functools import cache
from typing import Any

from forecause.cli.flags import parameter
from forecause.cli.help import MAIN_METHODS, OTHER_METHODS
from forecause.files import SCHEMA
from forecause.methods.registry import DATA_ARGUMENTS
from forecause.settings import Flag

RENAMED = {"start": "first_origin", "splits": "split"}  # --start is the dataset's, and --split takes one at a time
# An option that is not here still gets its flag.
_HELP = {
    "max_lag": ("auto|N", "The longest lag to try."),
    "season": ("auto|none|N", "The cycle to allow for: from the dates, or N rows."),
    "trend": ("", "Remove trends."),
    "difference": ("", "Difference a series that has a unit root."),
    "stabilize": ("", "Test the root or logarithm of a series whose swings grow with its level."),
    "outliers": ("", "Limit the weight of outliers."),
    "shifts": ("", "Allow for level shifts, and leave out rows in which the effect stands still."),
    "alpha": ("LEVEL", "The level at which a link counts as found."),
    "horizon": ("auto|N", "The longest lag of the response, or how many rows ahead to forecast."),
    "seed": ("N", "Of the origins that a long backtest draws."),
    "level": ("CHANCE", "The chance that a forecast's interval holds the value."),
    "start": ("TIME|SHARE", "The first origin of the backtest, as a time or a share of the rows."),
    "splits": ("TIME", "Also test the rows before this time, and those from it on."),
    "same_row": ("", "Let the cause act within the same row."),
    "to": ("unit|shock", "The response to one more unit of the cause, or to an innovation in it."),
    "robust": ("", "Allow for changing variance, or give the textbook F."),
    "select": ("aic|aicc|bic", "Search terms and lags, and test the winner."),
    "own_terms": ("A,B", "The effect's own terms: linear, gauss."),
    "cause_terms": ("A,B", "The cause's terms: linear, gauss, gated."),
    "gate_order": ("A,B", "The series, in the order in which they gate each other."),
    "intercept": ("", "Fit a constant."),
    "standardize": ("", "Scale each series to variance 1."),
    "variance": ("HOW", "How the variance is estimated."),
    "reference": ("LAW", "Where the p-value comes from: sandwich, lemma, chi2 or bootstrap."),
    "compare_lags": ("N", "The lags of a model to rank beside the leaders."),
    "compare_own_terms": ("A,B", "That model's own terms."),
    "compare_cause_terms": ("A,B", "That model's terms of the cause."),
    "draws": ("N", "How many random draws to make."),
    "cause_lags": ("N", "How many rows of the cause to look back."),
    "lead": ("N", "How many rows of the effect to look ahead."),
    "radius": ("SD", "How near two points must be."),
    "offset": ("auto|N", "How many rows apart two points are."),
    "degree": ("N", "The highest power of the cause."),
    "form": ("raw|arctan|log", "The form in which the series are taken."),
    "surrogates": ("N", "How many unrelated causes to compare with."),
    "shortest": ("auto|N", "The fewest rows in a stretch."),
    "periods": ("A,B", "The periods to test, in rows."),
}


@cache
def _definitions() -> dict[str, Any]:
    return json.loads(SCHEMA.read_bytes())["definitions"]


def declared(method: str) -> dict[str, bool]:
    """A method's options, each with whether it is a switch."""
    keys = _definitions()[f"test_{method}"]["properties"]
    not_options = {*DATA_ARGUMENTS, "method", "both_directions"}
    return {key: schema.get("type") == "boolean" for key, schema in keys.items() if key not in not_options}


def method_flags(methods: Collection[str], without: Collection[str], group: str = "") -> list[inspect.Parameter]:
    switches = {key: is_switch for method in methods for key, is_switch in declared(method).items()}
    flags = []
    for key in (key for key in switches if key not in without):
        placeholder, text = _HELP.get(key, ("VALUE", ""))
        takers = [method for method in methods if key in declared(method)]
        if len(takers) < len(methods):
            text += f" For {', '.join(takers)}."
        flag = Flag("" if switches[key] else placeholder, text.strip(), repeats=key == "splits")
        usual = MAIN_METHODS if {"verdict", "response", "robustness"} & set(takers) else OTHER_METHODS
        flags.append(parameter(RENAMED.get(key, key), flag, group or usual, can_be_denied=True))
    return flags
