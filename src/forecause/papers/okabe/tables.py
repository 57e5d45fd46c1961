"""The tables of Okabe and Inoue (1994), and our value of each number that they print."""

from collections.abc import Callable
from functools import partial

from forecause.analysis.documents import Document, Needs
from forecause.papers.catalogue import Value, Values, catalogue, printed_numbers, rate, results_in
from forecause.render.listings.formats import Table
from forecause.render.listings.studies import pivot


def series_in_order(analysis: Document, result: Document) -> str:
    """The series of a Test(S) in the order of the dataset's columns, which is the paper's."""
    order = analysis["data"]["settings"].get("columns") or result["series"]
    return ", ".join(sorted(result["series"], key=order.index))


def stationarity_quantities(series: str, result: Document) -> dict[str, tuple[str, str]]:
    """The item and quantity under which each of M, V, O and S is printed. Of three series there is only a claim."""
    if len(result["series"]) > 2:
        return {"S": ("text", f"{series}, {result['form']}: stationary (1 = yes)")}
    item = {"raw": "table-7.1", "arctan": "table-7.2"}.get(result["form"], "")
    return {key: (item, f"{series}: ({key})") for key in "MVO"} | {"S": (item, f"{series}: stationary (1 = yes)")}


def shifted_years(analysis: Document) -> tuple[int, int]:
    """The first and the last year of the series whose dates the analysis's dataset has shifted."""
    shift = max((reading.get("shift_years", 0) for reading in analysis["data"]["reading"]), key=abs)
    times = analysis["data"]["raw"]["time"]
    return int(times[0][:4]) - shift, int(times[-1][:4]) - shift


def _rates(needs: Needs, number: str) -> Table:
    cells = [cell for cell in needs[0][0]["cells"] if cell["table"] == number]
    return pivot(cells, lambda cell: {"Series": cell["series"]}, lambda _: "Rate of passing", 3)


def _stationarity(needs: Needs) -> Table:
    """A row for each set of series. Where there is another reading, it and the printed values stand beside ours."""
    rows: dict[str, dict[str, str]] = {}
    for (document, _), result in zip(needs, results_in(needs), strict=True):
        series = series_in_order(document, result)
        values = [*(f"{rate:.3f}" for rate in result["rates"]), "S" if result["stationary"] else "NS"]
        cells = {f"({key})": value for key, value in zip("MVOS", values, strict=True)}
        if document["name"] != catalogue()["okabe1994"].other_reading:
            rows[series] = {"Series": ", ".join(result["series"]), **cells}
        elif series in rows:
            rows[series] |= {f"{title} {shifted_years(document)[0]}": value for title, value in cells.items()}
            for key, place in stationarity_quantities(series, result).items():
                printed = printed_numbers().get(("okabe1994", *place), {}).get("printed", "")
                rows[series][f"({key}) printed"] = {"1": "S", "0": "NS"}.get(printed, printed)
    blank = {title: "" for row in rows.values() for title in row}
    return [blank | row for row in rows.values()]


def _scored_rates(study: Document) -> Values:
    for cell in study["cells"]:
        yield f"table-{cell['table']}", cell["series"], rate(cell)


def _scored_lynx(analysis: Document) -> Values:
    for form in ("raw", "arctan", "log"):
        passed = analysis["results"][f"s-{form}"]["stationary"]
        yield "text", f"sunspots and lynx, {form}: stationary (1 = yes)", Value(passed)


def _scored_climate(analysis: Document) -> Values:
    for result in analysis["results"].values():
        if result["method"] == "stationarity":
            values = dict(zip("MVOS", [*result["rates"], result["stationary"]], strict=True))
            for key, (item, quantity) in stationarity_quantities(series_in_order(analysis, result), result).items():
                yield item, quantity, Value(values[key])


TABLES: dict[str, Callable[[Needs], Table]] = {
    **{f"table-4.{k}": partial(_rates, number=f"4.{k}") for k in (1, 2, 3)},
    "table-7.1": _stationarity,
    "table-7.2": _stationarity,
}
_CLIMATE = ("sunspots-rain", "sunspots-temperature", "rain-temperature", "climate-joint", "sapporo-other-reading")
# Our numbers for the scorecard, by the name of the result that holds them.
SCORED: dict[str, Callable[[Document], Values]] = {
    "okabe-rates": _scored_rates,
    "sunspots-lynx": _scored_lynx,
    **dict.fromkeys(_CLIMATE, _scored_climate),
}
