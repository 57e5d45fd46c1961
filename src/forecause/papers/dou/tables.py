"""The tables of Dou (2021), and our value of each number that it prints."""

from collections.abc import Callable
from typing import Any

from forecause.analysis.documents import Document, Needs
from forecause.papers.catalogue import Value, Values, rate, results_in
from forecause.render.listings.formats import Table
from forecause.render.listings.results import direction
from forecause.render.listings.studies import pivot
from forecause.words.plain import pvalue_text


def selection_table(selections: list[Document]) -> Table:
    rows = []
    for selection in selections:
        compared = selection["compared"]
        for model in [*selection["leading"], *([compared] if compared not in (None, *selection["leading"]) else [])]:
            rows.append(
                {
                    "Effect": selection["effect"][0],
                    "Rank": f"{model['rank']}{' (the paper)' if model == compared else ''}",
                    "P": model["lags"],
                    "Terms": ", ".join(model["terms"]),
                    "AIC": f"{model['aic']:.3f}",
                    "ΔAIC": f"{model['delta_aic']:.2f}",
                    "AICc rank": model["rank_aicc"],
                    "BIC rank": model["rank_bic"],
                    "Normality p, H0": pvalue_text(model["normality_h0_pvalue"]),
                    "Normality p, H1": pvalue_text(model["normality_pvalue"]),
                }
            )
    return rows


def _rejections(needs: Needs) -> Table:
    study = needs[0][0]

    def model(cell: Document) -> dict[str, Any]:
        given = study["settings"]["models"][cell["model"]]
        theta = f"({', '.join(f'{value:g}' for value in given['theta'])})"
        rest = {"ε": f"{given['epsilon']:g}", "δ": f"{given['delta']:g}", "θ": theta, "θ₂₁": given["theta21"]}
        return {"Model": cell["model"], **rest}

    return pivot(study["cells"], model, lambda cell: f"n = {cell['length']}", 3)


def _terms(needs: Needs) -> Table:
    terms = results_in(needs)[0]["terms"]
    families = ["Gated" if ")·" in term else "Gaussian" if term.startswith("g(") else "Linear" for term in terms]
    return [{"Family": family, "Term, at t − p": term} for family, term in zip(families, terms, strict=True)]


def _pvalues(needs: Needs) -> Table:
    references = {"chi2": "p, χ²", "lemma": "p, Lemma 1", "sandwich": "p, sandwich", "bootstrap": "p, wild bootstrap"}
    return [
        {
            "Direction": direction(result),
            "Dataset": document["settings"]["dataset"],
            "Model": f"{'by AIC' if 'select' in result else 'paper'}, P = {result['lags']}",
            "Variance": "taken as known" if result["variance"] == "known" else "estimated",
            "Weekday terms": "yes" if result["season"] else "no",
            "PT": f"{result['statistic']:.3f}",
            "df": result["df"],
            **{
                # With a variance that is not the residuals', only the paper's own reference is of interest.
                title: pvalue_text(result["pvalues"][key])
                if key in result["pvalues"] and (result["variance"] != "known" or key == "chi2")
                else ""
                for key, title in references.items()
            },
            "p, search repeated": pvalue_text(result["pvalue"]) if "select" in result else "",
        }
        for (document, _), result in zip(needs, results_in(needs), strict=True)
    ]


def _scored_rejections(study: Document) -> Values:
    for cell in study["cells"]:
        yield "table-1", f"model {cell['model']}, n = {cell['length']}", rate(cell)


def _scored_residuals(name: str, diagnostics: Document) -> Values:
    yield "text", f"{name}: mean of the residuals", Value(diagnostics["mean"])
    yield "text", f"{name}: sd of the residuals", Value(diagnostics["sd"])


def _scored_selection(name: str, selection: Document) -> Values:
    yield "text", f"{name}: lag P chosen by AIC", Value(selection["leading"][0]["lags"])
    yield "text", f"{name}: rank by AIC", Value(selection["compared"]["rank"])


def _scored_model_10(analysis: Document) -> Values:
    printed, scaled = analysis["results"]["pt-as-printed"], analysis["results"]["pt"]
    yield from _scored_selection("model (10)", analysis["results"]["selection"])
    yield from _scored_residuals("model (10) under H0", printed["diagnostics_h0"][0])
    yield from _scored_residuals("model (10) under H1", printed["diagnostics_h1"][0])
    yield "text", "PT", Value(printed["statistic"])
    yield "text", "critical value of PT", Value(printed["critical_value"])
    yield "text", "H0 is rejected, with the variance estimated (1 = yes)", Value(scaled["pvalues"]["chi2"] <= 0.05)


def _scored_model_11(analysis: Document) -> Values:
    yield from _scored_selection("model (11)", analysis["results"]["selection"])
    yield from _scored_residuals("model (11)", analysis["results"]["pt"]["diagnostics_h0"][0])


TABLES: dict[str, Callable[[Needs], Table]] = {
    "table-1": _rejections,
    "table-2": _terms,
    "table-selection": lambda needs: selection_table(results_in(needs)),
    "table-pt": _pvalues,
}
# Our numbers for the scorecard, by the name of the result that holds them.
SCORED: dict[str, Callable[[Document], Values]] = {
    "dou-rejections": _scored_rejections,
    "dou-model-10": _scored_model_10,
    "dou-model-11": _scored_model_11,
}
