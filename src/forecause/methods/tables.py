"""A result as rows. They are made from its stored form, so `to_frame`, --table and the workflow give the same."""

from collections.abc import Callable
from typing import Any, TypeAlias

from forecause.methods.registry import METHODS
from forecause.records import Conclusion, Wording, is_timed
from forecause.words.amounts import as_told

Row: TypeAlias = dict[str, Any]
Stored: TypeAlias = dict[str, Any]  # what a result's `to_dict` gives

ROLES = ("cause", "effect", "series", "controls", "known")
COMMON_COLUMNS = ("cause", "effect", "statistic", "df", "pvalue", "nobs")  # by which different tests are compared
# The fields that hold several numbers, and the column of each.
SPREAD_OUT = {
    "df": ("df", "df_residual"),
    "interval": ("slope_low", "slope_high"),
    "total_interval": ("total_low", "total_high"),
    "delay_interval": ("delay_low", "delay_high"),
    "stretch": ("stretch_start", "stretch_end"),
    "rates": ("rate_m", "rate_v", "rate_o"),
}


def main_row(result: Stored) -> Row:
    """The series, the main numbers and the settings. A field that an earlier release did not store is left out."""
    method = METHODS[result["method"]]
    row = {"method": result["method"]} | {role: "; ".join(result[role]) for role in ROLES if result.get(role)}
    for key in (key for key in (*method.reported, "nobs", *method.shown) if key in result):
        value = result[key]
        if key == "unit_tests":
            row["units"] = len(value)
        elif key in SPREAD_OUT and (value is None or isinstance(value, list)):
            row |= dict(zip(SPREAD_OUT[key], value or [None] * len(SPREAD_OUT[key]), strict=True))
        else:
            row[key] = "; ".join(map(str, value)) or None if isinstance(value, list) else value
    return row


def main_rows(result: Stored) -> list[Row]:
    """The main row. After that of a response or its verdict come the other pairs of a group, or a panel's units."""
    first, response = main_row(result), result if result["method"] == "response" else result.get("response")
    if not response or "family" not in response:  # which releases before 0.4 lack
        return [first]
    pairs = pair_rows(response, result.get("conclusion"))
    first |= {key: value for key, value in pairs[0].items() if key not in ("cause", "effect")}
    units = [
        {"unit": each["unit"], "nobs": each["rows"], "slope_low": each["low"], "slope_high": each["high"]}
        | {key: each[key] for key in ("total", "delay", "own_shape", "slope")}
        | {"lag": response["lag"]}
        for each in response["unit_slopes"]
    ]
    rows = [first, *pairs * (len(pairs) > 1), *units]
    return [{"unit": None} | row for row in rows] if units else rows


def pair_rows(response: Stored, conclusion: Conclusion | None = None) -> list[Row]:
    """If the finding gives the total in other units, so do further columns."""
    rows = []
    for each in (response, *response["others"]):
        totals, words = [each["total"], *each["total_interval"]], Wording(**each["wording"])
        delays = [each["delay"], *each["delay_interval"]] if is_timed(each["comes_later"], conclusion) else [None] * 3
        columns = {"total": totals, "delay": delays}
        if words.cause_in_percent != words.effect_in_percent:
            name = "percent_change" if words.effect_in_percent else "change_per_percent"
            columns[name] = [as_told(words, total) for total in totals]
        ends = {
            name + end: value
            for name, values in columns.items()
            for end, value in zip(("", "_low", "_high"), values, strict=True)
        }
        rows.append(dict(zip(("cause", "effect"), each["pair"], strict=True)) | ends)
    return rows


def rows_of(result: Stored, backtest: Stored | None = None) -> list[Row]:
    """Beside each row of a forecast stands the record of its `backtest` so many steps ahead."""
    rows = LONG_TABLES.get(result["method"], main_rows)(result)
    if not backtest:
        return rows
    by_step = {row["step"]: row for row in rows_of(backtest)}
    steps = (1 + number % result["horizon"] for number in range(len(rows)))
    lacking = dict.fromkeys(backtest["by_horizon"])
    return [row | by_step.get(step, lacking | {"step": step}) for row, step in zip(rows, steps, strict=True)]


def _periods(result: Stored) -> list[Row]:
    fields = {"period": "periods", "strength": "strength", "statistic": "statistics", "pvalue": "pvalues"}
    return _by_row({column: result[key] for column, key in (fields | {"adjusted_pvalue": "adjusted_pvalues"}).items()})


def _curves(result: Stored) -> list[Row]:
    """With groups, each pair's curve in turn."""
    return [
        (dict(zip(("cause", "effect"), each["pair"], strict=True)) if result["others"] else {}) | {"lag": lag} | row
        for each in (result, *result["others"])
        for lag, row in enumerate(_by_row(each["by_lag"]))
    ]


def _models(result: Stored) -> list[Row]:
    columns = ("rank", "lags", "terms", "has_cause", "aic", "delta_aic", "aicc", "bic")
    return [{key: model[key] for key in columns} | {"terms": "; ".join(model["terms"])} for model in result["leading"]]


def _by_row(columns: dict[str, list[Any]]) -> list[Row]:
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


LONG_TABLES: dict[str, Callable[[Stored], list[Row]]] = {
    "response": _curves,
    "robustness": lambda result: list(result["variants"]),
    "forecast": lambda result: _by_row(result["path"]),
    "backtest": lambda result: _by_row(result["by_horizon"]),
    "scan": lambda result: list(result["pairs"]),
    "selection": _models,
    "spectral": _periods,
}
