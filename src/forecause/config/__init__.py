"""The config file: its entries, the papers that it may extend, and the checks that run before any job."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """`forecause.config.load_config`, on first use, so that importing `settings` does not wait for pandas."""
    if name not in ("Config", "load_config"):
        raise AttributeError(f"module 'forecause.config' has no attribute {name!r}")
    return getattr(import_module("forecause.config.load"), name)
