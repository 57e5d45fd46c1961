"""What the reproduction shows, in sentences. Every number and every verdict in them comes from the results."""

from collections.abc import Callable, Iterator, Mapping

from forecause.analysis.documents import Document
from forecause.config.papers import catalogue
from forecause.methods.result import p_equals
from forecause.render.listings.formats import Table

Results = Mapping[str, Document]  # by analysis, without those that could not be run


class Headline(str):
    """A finding that the report sets apart, above the others."""


def _dou(results: Results, scores: Table) -> Iterator[str]:
    if "dou-model-10" in results:
        tests = results["dou-model-10"]
        printed, scaled, selection = tests["pt-as-printed"], tests["pt"], tests["selection"]
        cause, effect, critical = printed["cause"][0], printed["effect"][0], printed["critical_value"]
        turns = printed["statistic"] < critical < scaled["statistic"]
        yield Headline(
            f"Dou's conclusion on COVID-19 {'does not hold' if turns else 'holds'} once the variance is estimated. "
            f"The paper finds no evidence that {cause}'s cases help to predict {effect}'s. Computed its way, PT is "
            f"{printed['statistic']:.3f}, against a critical value of {critical:.3f}. That takes the errors' variance "
            f"as 1, though it is {printed['statistic'] / scaled['statistic']:.2f}. With that variance, PT is "
            f"{scaled['statistic']:.2f}."
        )
        checks = [
            f"Allowing for changing variance gives {p_equals(scaled['pvalues']['sandwich'])} by a sandwich and "
            f"{p_equals(scaled['pvalue'])} by the {scaled['reference']}; with weekday terms the sandwich gives "
            f"{p_equals(tests['pt-weekdays']['pvalues']['sandwich'])}."
        ]
        if "dou-ministry" in results:
            other = results["dou-ministry"]["pt"]["pvalues"]["sandwich"]
            checks.append(f"On the health ministry's counts of the same days it gives {p_equals(other)}.")
        checks.append(f"Our verdict, which pays for its own search, gives {p_equals(tests['verdict']['pvalue'])}.")
        if "dou-ministry" in results:
            checks.append(
                f"On the ministry's counts it gives {p_equals(results['dou-ministry']['verdict']['pvalue'])}."
            )
        yield Headline(" ".join(["How firm is the link?", *checks]))
        yield from searched(results)
        yield (
            f"By AIC the paper's model for {effect} ranks {selection['compared']['rank']} of {selection['models']:,}, "
            f"{selection['compared']['delta_aic']:.2f} above the best."
        )
    yield from _gaps(scores, "Table 1", "table-1")


def searched(results: Results) -> Iterator[str]:
    """PT on the model that AIC picks. It quotes nothing from the paper, so it stands for a variant too."""
    sentences = []
    for key in catalogue()["dou2021"].searches:
        name, label = key.split("/")
        if "select" not in (result := results.get(name, {}).get(label, {})):
            continue
        where = f"For {result['effect'][0]}" + " on the ministry's counts" * (name == "dou-ministry")
        model = f"{', '.join(result['terms'])} up to lag {result['lags']}"
        if result["df"]:
            honest, naive = p_equals(result["pvalue"]), p_equals(result["naive_pvalue"])
            sentences.append(f"{where} it picks {model}, and PT has {honest} ({naive} if the search is ignored).")
        else:
            sentences.append(f"{where} its model leaves out {result['cause'][0]}.")
    if sentences:
        opening = "What if AIC chooses the model, and the p-value pays for that search?"
        yield Headline(" ".join([opening, *sentences]))


def _bai(results: Results, scores: Table) -> Iterator[str]:
    for name, words in (("new", "new estimates"), ("all-pairs", "all-pairs estimates")):
        rows = [row for row in scores if row["quantity"].startswith(name) and "error" not in row["quantity"]]
        reasons = {row["note"] for row in rows if row["status"] == "differs"}
        agree = sum(row["status"] == "reproduced" for row in rows)
        yield " ".join([f"In Table 1, {agree} of the {len(rows)} {words} reproduce.", *reasons])
    yield from _gaps(scores, "Table 2", "table-2")


def _okabe(results: Results, scores: Table) -> Iterator[str]:
    for text in _gaps(scores, "Tables 4.1 to 4.3", "table-4"):
        yield f"{text} Our reading of criterion (O) was fitted to these tables."
    rows = [row for row in scores if row["item"].startswith("table-7") and row["status"] != "not-run"]
    if rows:
        differ = [row for row in rows if row["status"] == "differs"]
        turned = sum("stationary" in row["quantity"] for row in differ)
        yield (
            f"On today's Sapporo record, {len(differ)} of the {len(rows)} entries of Tables 7.1 and 7.2 differ, "
            f"{turned} of them verdicts on stationarity."
        )
    for name in ("sunspots-temperature", "rain-temperature"):
        if name in results:
            curve = results[name]["cs-arctan"]
            yield (
                f"The paper calls a link from {curve['cause'][0].lower()} to {curve['effect'][0].lower()} likely. "
                f"Against unrelated causes, that association has {p_equals(curve['pvalue'])}. Our verdict, which "
                f"allows for trends and the effect's own past, gives {p_equals(results[name]['verdict']['pvalue'])}."
            )


def _gaps(scores: Table, title: str, item: str) -> Iterator[str]:
    rows = [row for row in scores if row["item"].startswith(item) and row["status"] != "not-run"]
    if rows:
        gap = sum(abs(float(row["printed"]) - float(row["reproduced"])) for row in rows) / len(rows)
        agree = sum(row["status"] == "reproduced" for row in rows)
        yield f"In {title}, {agree} of {len(rows)} rates lie within simulation error, and the mean gap is {gap:.3f}."


FINDINGS: dict[str, Callable[[Results, Table], Iterator[str]]] = {"dou2021": _dou, "bai2017": _bai, "okabe1994": _okabe}
