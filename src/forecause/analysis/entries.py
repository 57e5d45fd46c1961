"""The config's entries for an analysis, its tests, and a scan."""

from dataclasses import fields
from functools import cached_property
from typing import Annotated, Any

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

from forecause.analysis.documents import REVERSE
from forecause.errors import InputError, located, suggest
from forecause.methods.registry import METHODS, Method
from forecause.model.frame import Choices
from forecause.options import MAX_LAG, one_of
from forecause.settings import Names, Settings, complaint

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
    cause: Names = []  # which only a forecast can do without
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
        for step in self.steps.values():
            if not (self.cause or step.cause or step.method == "forecast"):
                raise InputError("cause is needed. Only a forecast can do without one.")
        return self

    @property
    def to_read(self) -> dict[str, Any]:
        """What `prepare` needs to know."""
        ragged = any(METHODS[step.method].ragged for step in self.steps.values())
        return {"columns": self.columns, "known": self.known} | ({"ragged": True} if ragged else {})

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
    causes: Names = []
    effects: Names = []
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
        chosen = self.causes if self.causes and self.effects and not self.direct else self.columns or fallback
        return (
            list(dict.fromkeys([*chosen, *self.causes, *self.effects, *self.controls, *self.known])) if chosen else None
        )

    @property
    def options(self) -> dict[str, Any]:
        options = self.model_dump(exclude={"dataset", "columns", "title", "pairs_per_job"})
        return options | {"causes": self.causes or None, "effects": self.effects or None}


def check_name(name: str) -> str:
    """Names become folders and files, so they are kept to what is safe in one."""
    plain = all(letter.isalnum() or letter in " _-." for letter in name)
    if not (plain and name[:1].isalnum() and name[-1] not in " ." and len(name) <= 60):
        raise InputError(
            f"{name!r} cannot be a name. Use up to 60 letters, digits, spaces, dots, dashes and underscores, "
            "starting with a letter or digit. Other text can go in title."
        )
    return name
