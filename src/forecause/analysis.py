"""An analysis: the tests to run on one cause and effect. The workflow and the command line both come here."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import cached_property, partial
from typing import Annotated, Any

import pandas as pd
from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveInt,
    TypeAdapter,
    ValidationError,
    create_model,
    model_validator,
)

from forecause.documents import REVERSE, Document, result_document
from forecause.errors import InputError, located, suggest
from forecause.methods.adjust import adjusted
from forecause.methods.options import MAX_LAG, one_of, usual_lags
from forecause.methods.registry import METHODS, Method
from forecause.methods.result import Result, listed
from forecause.methods.scans.scan import scan_to_dict
from forecause.methods.threads import one_blas_thread
from forecause.methods.verdict.choices import FEWEST_ROWS, Choices
from forecause.settings import Names, Settings, complaint
from forecause.tables.panel import is_panel
from forecause.tables.prepare import table_from_dict
from forecause.tables.transforms import steps_by_column

ROLES = ("cause", "effect", "controls", "known")

Lag = Annotated[int, Field(ge=1, le=MAX_LAG)]
SomeNames = Annotated[Names, Field(min_length=1)]


class Step(Settings):
    """One entry under `tests`. Its own keys override the analysis's, and the rest go to the method."""

    method: str
    cause: SomeNames | None = None
    effect: SomeNames | None = None
    controls: Names | None = None
    known: Names | None = None
    both_directions: bool | None = None
    options: dict[str, Any] = {}

    @classmethod
    def of(cls, label: str, entry: dict[str, Any] | None) -> "Step":
        own = {key: value for key, value in (entry or {}).items() if key in cls.model_fields and key != "options"}
        options = {key: value for key, value in (entry or {}).items() if key not in own}
        method = METHODS[one_of("The method", own.setdefault("method", label), METHODS)]
        return cls.checked(
            {**own, "options": {key: checked_option(method, key, value) for key, value in options.items()}}
        )


def checked_option(method: Method, key: str, value: Any) -> Any:
    if key not in method.options:
        raise InputError(f"There is no option {key!r}. {suggest(key, [*method.options, *ROLES])}")
    try:
        return TypeAdapter(method.parameters[key].annotation).validate_python(value)
    except ValidationError as error:
        raise InputError(f"{key}: {complaint(error)}") from None


def _by_label(tests: Any) -> Any:
    names = [tests] if isinstance(tests, str) else tests
    return dict.fromkeys(names) if isinstance(names, list) and all(isinstance(n, str) for n in names) else tests


class Analysis(Settings):
    dataset: str
    cause: SomeNames
    effect: SomeNames
    controls: Names = []
    known: Names = []
    title: str | None = None
    lags: Lag | None = None
    both_directions: bool = True
    adjust: bool = True
    seed: NonNegativeInt = 0
    tests: Annotated[dict[str, dict[str, Any] | None], BeforeValidator(_by_label)] = {}
    options: dict[str, dict[str, Any]] = {}  # by label, for changing one test while keeping the default set

    @model_validator(mode="after")
    def _steps_are_valid(self) -> "Analysis":
        for label in self.tests:
            with located(f"tests.{label}"):
                check_name(label)
                if label == "series" or label.endswith(REVERSE):
                    raise InputError("That label is taken. Choose another.")
                Step.of(label, self.tests[label])
        for label, entry in self.options.items():
            with located(f"options.{label}"):
                Step.of(one_of("The test", label, self.tests or METHODS), (self.tests.get(label) or {}) | entry)
        return self

    def names(self, label: str) -> bool:
        """Whether the user asked for this test by name."""
        return label in self.tests or label in self.options

    @cached_property
    def steps(self) -> dict[str, Step]:
        """Those under `tests`, or else the default ones and any that have options."""
        tests = self.tests or {name: None for name, method in METHODS.items() if method.by_default or self.names(name)}
        return {label: Step.of(label, (entry or {}) | self.options.get(label, {})) for label, entry in tests.items()}

    @property
    def columns(self) -> list[str]:
        owners = [self, *self.steps.values()]
        return list(dict.fromkeys(name for owner in owners for role in ROLES for name in getattr(owner, role) or ()))


_CHOICES: dict[str, Any] = {field.name: (field.type, field.default) for field in fields(Choices)}


class Scan(create_model("VerdictOptions", __base__=Settings, **_CHOICES)):  # type: ignore[misc]
    """Its keys are these and the verdict's options."""

    dataset: str
    columns: Names = []
    controls: Names = []
    known: Names = []
    direct: bool = False
    title: str | None = None
    pairs_per_job: PositiveInt | None = None

    @model_validator(mode="after")
    def _choices_are_valid(self) -> "Scan":
        Choices(**self.model_dump(include=set(_CHOICES)))
        return self

    def columns_to_read(self, fallback: list[str]) -> list[str] | None:
        """Its own columns or else the `fallback`, with the controls. None stands for every column."""
        chosen = self.columns or fallback
        return list(dict.fromkeys([*chosen, *self.controls, *self.known])) if chosen else None

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"dataset", "columns", "title", "pairs_per_job"})


def check_name(name: str) -> str:
    """Names become folders and files, so they are kept to what is safe in one."""
    plain = all(letter.isalnum() or letter in " _-." for letter in name)
    if not (plain and name[:1].isalnum() and name[-1] not in " ." and len(name) <= 60):
        raise InputError(
            f"{name!r} cannot be a name. Use up to 60 letters, digits, spaces, dots, dashes and underscores, "
            "starting with a letter or digit. Other text can go in title."
        )
    return name


@one_blas_thread
def run_analysis(name: str, analysis: Analysis, data: Document) -> Document:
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
                    results[key] = _run(step, analysis, names, table if method.adjusts else steady, data)
                except InputError as error:
                    if analysis.names(key) or (method.leads and key == label):
                        raise  # what was asked for must not go missing quietly
                    skipped[key] = str(error)
    settings = analysis.model_dump(mode="json")
    return result_document(
        "analysis", name, settings=settings, results=results, skipped=skipped, adjustments=adjustments, data=data
    )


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
    options = {key: value for key, value in lead.options.items() if key in inspect.signature(adjusted).parameters}
    steady, done = adjusted(table.drop(columns=analysis.known), **options)
    return steady.join(table[analysis.known]), done


def _run(step: Step, analysis: Analysis, names: dict[str, list[str]], table: pd.DataFrame, data: Document) -> Document:
    method = METHODS[step.method]
    accepted = method.parameters
    names = names | {"data": [*names["cause"], *names["effect"], *names["controls"]]}
    arguments = {role: table[columns] for role, columns in names.items() if role in accepted and columns}
    defaults: dict[str, Any] = {
        "seed": analysis.seed,
        "transforms": steps_by_column(data["settings"].get("transform", []), table),
    }
    if analysis.lags:
        defaults |= {"lags": analysis.lags, "max_lag": analysis.lags}
    elif "lags" in accepted and accepted["lags"].default is accepted["lags"].empty:
        defaults["lags"] = usual_lags(len(table) // (table.index.levshape[0] if is_panel(table) else 1))
    options = {key: value for key, value in defaults.items() if key in accepted} | step.options
    result = _following(step, analysis, partial(method.function, **arguments, **options))
    for role, words in (("controls", "controls"), ("known", "series that are known ahead")):
        if names[role] and not {role, "data"} & accepted.keys():
            result["warnings"].append(f"This test cannot take {words}, and ignores them.")
    return result


def _following(step: Step, analysis: Analysis, run: Callable[..., Result]) -> Document:
    """PT beside a selection tests the model that the search picks. Where that is refused, it runs as it would alone."""
    method = METHODS[step.method]
    follows = method.follows
    leader = next((other for other in analysis.steps.values() if follows and other.method == follows.method), None)
    if not follows or not leader or step.options.keys() & follows.unless:
        return run().to_dict()
    shared = {key: value for key, value in leader.options.items() if key in method.options and key not in step.options}
    try:
        return run(**shared, **follows.options).to_dict()
    except InputError as error:
        result = run().to_dict()
        result["warnings"].append(f"This tests the usual model, not the one that a search picks. {error}")
        return result


def scan_document(name: str, scan: Scan, data: Document, pairs: pd.DataFrame) -> Document:
    """The content of a scan's `result.json`."""
    settings = scan.model_dump(mode="json", exclude={"pairs_per_job"})
    return result_document("scan", name, settings=settings, results={"scan": scan_to_dict(pairs)}, data=data)
