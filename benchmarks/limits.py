"""Run each method at its limit for 4 GB, and print its time and peak memory. It takes about an hour."""

import argparse
from functools import partial

import pandas as pd
from run import Row, gigabytes, in_new_process, linked, seconds, shown

from forecause import scan
from forecause.methods.limits import MAX_ROWS, ROWS_IN_4_GB
from forecause.methods.registry import METHODS
from forecause.options import MAX_PANEL_ROWS, ROWS_FOR_A_UNIT

FUNCTIONS = {method.function.__name__: method for method in METHODS.values()}
OF_PANELS = ("verdict", "response", "scan", "forecast", "dh_test")


def at_limit(name: str, units: int, share: float) -> Row:
    """With a cause, an effect and a control, hourly or as a panel."""
    most = (MAX_ROWS | ROWS_IN_4_GB)[name]
    rows = int(
        share * (most if units == 1 or name == "dh_test" else min(most, MAX_PANEL_ROWS - ROWS_FOR_A_UNIT * units))
    )
    times = pd.date_range("1700", periods=rows // (units := max(int(share * units), 1)), freq="h")
    table = linked(units * len(times)).set_axis(
        pd.MultiIndex.from_product([range(units), times]) if units > 1 else times
    )
    if name == "scan":
        work = partial(scan, table, direct=True)
    else:
        takes = FUNCTIONS[name].parameters
        given = {role: table[role] for role in table if role in takes} | ({"data": table} if "data" in takes else {})
        lags = (
            {"lags": 2 if units > 1 or name == "summarize_selection" else 12}
            if "lags" in takes and takes["lags"].default is takes["lags"].empty
            else {}
        )
        work = lambda: FUNCTIONS[name].function(**given, **lags).summary  # noqa: E731
    took = seconds(work)
    return Row(name + f", {units:,} units" * (units > 1), f"{len(table):,}", f"{shown(took)}, {gigabytes():.1f} GB")


CASES = {name: (name, 1) for name in (*FUNCTIONS, "scan") if name != "dh_test"}
CASES |= {f"{name}-long-units": (name, 300) for name in OF_PANELS}
CASES |= {f"{name}-short-units": (name, 12_000) for name in OF_PANELS}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; all by default")
    parser.add_argument("--share", type=float, default=1, help="of each limit, for a quicker look")
    asked = parser.parse_args()
    print("| Method | Rows | Time and memory |\n| --- | --- | --- |")
    for case in asked.cases or CASES:
        print(f"| {' | '.join(in_new_process(partial(at_limit, *CASES[case], asked.share)))} |", flush=True)
