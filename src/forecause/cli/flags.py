"""Make options of the command line from the keys of the config that carry a `Flag`."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, TypeAlias

from typer import Option

from forecause.settings import Flag, Settings

Command: TypeAlias = Callable[..., None]


def with_flags(argument: str, *models: type[Settings]) -> Callable[[Command], Command]:
    """Give a command the models' flags. It gets those that were set in one dict, as `argument`, still unchecked."""
    flags = {
        key: _parameter(key, flag)
        for model in models
        for key, field in model.model_fields.items()
        for flag in field.metadata
        if isinstance(flag, Flag)
    }

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathering(**given: Any) -> None:
            values = {key: given.pop(key) for key in flags}
            command(
                **given, **{argument: {key: value for key, value in values.items() if value not in (None, False, [])}}
            )

        own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != argument]
        parameters = [*own, *flags.values()]
        gathering.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return gathering

    return decorate


def _parameter(key: str, flag: Flag) -> inspect.Parameter:
    """Values are taken as text, which the model then checks as it does a config's."""
    kind = bool if not flag.placeholder else list[str] | None if flag.repeats else str | None
    option = Option(
        f"--{key.replace('_', '-')}",
        metavar=flag.placeholder or None,
        help=flag.help + " Repeat for several." * flag.repeats,
        show_default=False,
    )
    default = None if flag.placeholder else False
    return inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option])
