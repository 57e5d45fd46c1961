"""An analysis: the tests to run on one cause and effect. The workflow and the command line both come here."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from forecause.analysis.commands import forecast_command
from forecause.analysis.documents import REVERSE, Document, result_document
from forecause.analysis.entries import ROLES, Analysis, Scan, Step
from forecause.errors import InputError, located
from forecause.methods.registry import METHODS
from forecause.methods.result import Result
from forecause.methods.scans.scan import scan_to_dict
from forecause.methods.scans.scanner import Scanner
from forecause.methods.stationary import adjusted
from forecause.model.frame import FEWEST_ROWS, SWITCHES, Choices
from forecause.numerics.threads import one_blas_thread
from forecause.options import MAX_GROUP, Progress, usual_lags
from forecause.reading.options import Shaping
from forecause.reading.prepare import table_from_dict
from forecause.reading.shaping.panel import is_panel
from forecause.reading.shaping.transforms import steps_by_column, transformed
from forecause.samples.codes import settled
from forecause.words.forecasts import NO_ARCTAN
from forecause.words.plain import listed
from forecause.words.scans import try_forecast
from forecause.words.tests import DIFFERENCED_SCAN, claim, without_differences


@one_blas_thread
def run_analysis(name: str, analysis: Analysis, data: Document, progress: Progress | None = None) -> Document:
    """The content of `result.json`. `data` is the prepared dataset, as `Prepared.to_dict` gives it."""
    table = table_from_dict(data["prepared"])
    steps, skipped = _fitting_steps(analysis, table)
    results = {}
    with located(" and ".join(data["files"])):
        steady, adjustments = _adjusted(table, analysis, list(steps.values()))
        for label, step in steps.items():
            method = METHODS[step.method]
            for key, names in _directions(label, step, analysis).items():
                try:
                    results[key] = _run(step, analysis, names, table if method.adjusts else steady, data, progress)
                    if method.also_as_given and adjustments:
                        results[key] |= _as_given(step, analysis, names, table, data, results[key]["lags"])
                    if method.leads and not results[key]["detected"]:
                        results[key]["warnings"] += _hidden_by_differences(step, analysis, names, data)
                except InputError as error:
                    if analysis.names(key) or (method.leads and key == label):
                        raise  # what was asked for must not go missing quietly
                    skipped[key] = str(error)
    settings = analysis.model_dump(mode="json")
    return result_document(
        "analysis", name, settings=settings, results=results, skipped=skipped, adjustments=adjustments, data=data
    )


def transforms_in(data: Document, known: list[str]) -> dict[str, list[str]]:
    """What was done to each series of a prepared dataset."""
    return steps_by_column(data["settings"].get("transform", []), data["raw"]["series"], known)


def _fitting_steps(analysis: Analysis, table: pd.DataFrame) -> tuple[dict[str, Step], dict[str, str]]:
    """The steps that were named or that take this kind of data, and one line on those that a panel rules out."""
    kind, every = "panel" if is_panel(table) else "series", analysis.steps
    steps = {key: step for key, step in every.items() if analysis.names(key) or kind in METHODS[step.method].takes}
    left_out = [label for label in every if label not in steps]
    if left_out and kind == "panel":
        return steps, {listed(left_out): "The data is a panel, and these tests take a single unit."}
    return steps, {}


def _directions(label: str, step: Step, analysis: Analysis) -> dict[str, dict[str, list[str]]]:
    """The columns in each role, by the label of the result."""
    roles = {role: getattr(analysis if getattr(step, role) is None else step, role) for role in ROLES}
    usually_both = analysis.both_directions and METHODS[step.method].both_directions
    if usually_both if step.both_directions is None else step.both_directions:
        return {label: roles, label + REVERSE: {**roles, "cause": roles["effect"], "effect": roles["cause"]}}
    return {label: roles}


def _adjusted(table: pd.DataFrame, analysis: Analysis, steps: list[Step]) -> tuple[pd.DataFrame, list[str]]:
    """The series as the verdict sees them, so that the tests beside it are not misled by trends and cycles."""
    lead = next((step for step in steps if METHODS[step.method].leads), None)
    needed = analysis.adjust and not all(METHODS[step.method].adjusts for step in steps)
    if lead is None or not needed or len(table) < FEWEST_ROWS or is_panel(table):
        return table, []
    choices = Choices(**{key: value for key, value in lead.options.items() if key in (*SWITCHES, "season")})
    steady, done = adjusted(table.drop(columns=analysis.known), choices)
    return settled(steady.join(table[analysis.known])), list(done)


def _run(
    step: Step,
    analysis: Analysis,
    names: dict[str, list[str]],
    table: pd.DataFrame,
    data: Document,
    progress: Progress | None = None,
) -> Document:
    method = METHODS[step.method]
    accepted = method.parameters
    names = names | {"data": [*names["cause"], *names["effect"], *names["controls"]]}
    transforms, notes = transforms_in(data, analysis.known), []
    defaults: dict[str, Any] = {"seed": analysis.seed, "transforms": transforms, "progress": progress}
    if method.ragged:
        table, used = table_from_dict(data["raw"]), [*names["data"], *names["known"]]
        steps = {name: [each for each in transforms[name] if each != "arctan"] for name in used}
        defaults |= {"transforms": None, "transform": steps, "zeros": data["settings"].get("zeros")}
        notes += [NO_ARCTAN] * any(steps[name] != transforms[name] for name in used)
    elif method.leads and analysis.to_read.get("ragged") and data["raw"]["time"][-1] != data["prepared"]["time"][-1]:
        notes.append("The last rows, which some series lack, serve the forecast alone.")
    arguments = {role: table[columns] for role, columns in names.items() if role in accepted and columns}
    if analysis.lags:
        defaults |= {"lags": analysis.lags, "max_lag": analysis.lags}
    elif "lags" in accepted and accepted["lags"].default is accepted["lags"].empty:
        defaults["lags"] = usual_lags(len(table) // (table.index.levshape[0] if is_panel(table) else 1))
    options = {key: value for key, value in defaults.items() if key in accepted} | step.options
    result = _following(step, analysis, partial(method.function, **arguments, **options))
    result["warnings"] += notes
    for role, words in (("controls", "controls"), ("known", "series that are known ahead")):
        if names[role] and not {role, "data"} & accepted.keys():
            result["warnings"].append(f"This test cannot take {words}, and ignores them.")
    return result


def _as_given(
    step: Step, analysis: Analysis, names: dict[str, list[str]], table: pd.DataFrame, data: Document, lags: int
) -> Document:
    """The test on the series that were not adjusted, as the command line and other software give it."""
    try:
        found = _run(step, analysis.model_copy(update={"lags": lags}), names, table, data)
    except InputError:
        return {}
    return {"as_given": {key: found[key] for key in ("statistic", "pvalue", "nobs")}}


def _hidden_by_differences(step: Step, analysis: Analysis, names: dict[str, list[str]], data: Document) -> list[str]:
    """Differences throw away a link between levels, so a verdict that finds none in them is repeated without."""
    steps = transforms_in(data, analysis.known)
    differenced = [name for name in (*names["cause"], *names["effect"]) if "diff" in steps[name]]
    if not differenced:
        return []
    kept = {name: [each for each in own if each != "diff"] for name, own in steps.items()}
    settings = {"transform": kept, "zeros": data["settings"].get("zeros")}
    try:
        levels = transformed(table_from_dict(data["raw"]), Shaping.checked(settings), [], analysis.known)
        found = _run(step, analysis, names, levels, data | {"settings": settings})
    except InputError:  # such as the logarithm of a level below 0, whose differences had one
        return []
    return [
        without_differences(claim(names["cause"], names["effect"], ()), differenced, found["detected"], found["pvalue"])
    ]


def _following(step: Step, analysis: Analysis, run: Callable[..., Result]) -> Document:
    """Robustness checks the verdict beside it. PT tests the model that a selection picks, unless that is refused."""
    method = METHODS[step.method]
    follows = method.follows
    leader = next((other for other in analysis.steps.values() if follows and other.method == follows.method), None)
    if not follows or not leader or step.options.keys() & follows.unless:
        return run().to_dict()
    shared = {key: value for key, value in leader.options.items() if key in method.options and key not in step.options}
    try:
        return run(**shared, **follows.options).to_dict()
    except InputError as error:
        if not follows.options:
            raise
        result = run().to_dict()
        result["warnings"].append(f"This tests the usual model, not the one that a search picks. {error}")
        return result


def scanner_of(options: dict[str, Any], data: Document) -> Scanner:
    with located(" and ".join(data["files"])):
        return Scanner(table_from_dict(data["prepared"]), transforms=transforms_in(data, options["known"]), **options)


def scan_document(name: str, scan: Scan, data: Document, pairs: pd.DataFrame, paths: Sequence[str] = ()) -> Document:
    """The content of a scan's `result.json`. Advice names the data's files by their `paths`, if there are any."""
    settings = scan.model_dump(mode="json", exclude={"pairs_per_job"})
    result = scan_to_dict(pairs)
    if any("diff" in transforms_in(data, scan.known)[name] for name in result["columns"]):
        result["warnings"] = [*result["warnings"], DIFFERENCED_SCAN]
    if scan.direct and len(result["effects"]) == 1 and (causes := list(pairs.loc[pairs["detected"], "cause"])):
        roles = {
            "effect": result["effects"],
            "cause": causes[:MAX_GROUP],
            "controls": scan.controls,
            "known": scan.known,
        }
        shared = {key: value for key, value in scan.given().items() if key in METHODS["forecast"].options}
        result["advice"] = try_forecast(forecast_command(data, roles | shared, paths))
    return result_document("scan", name, settings=settings, results={"scan": result}, data=data)
