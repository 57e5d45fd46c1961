"""Turn the text of a method's flags into the options that a config would hold."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

from forecause.analysis.entries import checked_option
from forecause.cli.flags import flag_name
from forecause.cli.method_flags import RENAMED
from forecause.errors import InputError
from forecause.methods.registry import METHODS
from forecause.model.frame import Choices

_OPTIONS = {flag: key for key, flag in RENAMED.items()}
_WORDS = {"none": None, "true": True, "false": False}


def method_options(name: str, flags: dict[str, Any]) -> dict[str, Any]:
    """--lags also stands for max_lag, in a method that has only that."""
    method, options = METHODS[name], {}
    for flag, text in flags.items():
        key = "max_lag" if flag == "lags" and "max_lag" in method.options else _OPTIONS.get(flag, flag)
        if key in options:
            raise InputError("--lags and --max-lag mean the same here. Give one of them.")
        if key in method.options:
            options[key] = [_value(each) for each in text] if isinstance(text, list) else _fitting(name, key, text)
        elif (
            isinstance(text, list) or (key, _value(text)) not in asdict(Choices()).items()
        ):  # the verdict's defaults ask for nothing
            raise not_taken(name, flag)
    return options


def not_taken(method: str, key: str) -> InputError:
    return InputError(f"--method {method} does not take {flag_name(key)}. Leave it out, or choose another method.")


def _fitting(method: str, key: str, text: str | bool) -> Any:
    """The first reading that the option takes: one value, a list of values, or a list of names."""
    if isinstance(text, str):
        parts = [part.strip() for part in text.split(",") if part.strip()]
        for reading in (*[_value(text)] * (len(parts) == 1), [_value(part) for part in parts], parts):
            with suppress(InputError):
                return checked_option(METHODS[method], key, reading)
    return checked_option(METHODS[method], key, _value(text))


def _value(text: str | bool) -> Any:
    if isinstance(text, bool):
        return text
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return _WORDS.get(text.lower(), text)
