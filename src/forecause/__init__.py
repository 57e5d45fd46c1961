"""Does the past of X help to predict Y, in ways that a linear test misses?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from forecause.errors import InputError
from forecause.methods.registry import METHODS, imported

if TYPE_CHECKING:  # only for editors and type checkers
    from forecause import km2o
    from forecause.analysis.documents import load_result as load_result
    from forecause.methods.forecast.api import backtest as backtest
    from forecause.methods.forecast.api import forecast as forecast
    from forecause.methods.linear.dumitrescu_hurlin import dh_test as dh_test
    from forecause.methods.linear.granger import linear_test as linear_test
    from forecause.methods.linear.spectral import spectral_test as spectral_test
    from forecause.methods.response.api import response as response
    from forecause.methods.robustness.api import robustness as robustness
    from forecause.methods.scans.scan import scan as scan
    from forecause.methods.timeline.locate import timeline as timeline
    from forecause.methods.verdict.api import verdict as verdict
    from forecause.papers.bai.all_pairs import bwz_test as bwz_test
    from forecause.papers.bai.all_pairs import dp_test as dp_test
    from forecause.papers.bai.fixed_offset import bai_test as bai_test
    from forecause.papers.dou.portmanteau import charn_test as charn_test
    from forecause.papers.dou.selection import select_model as select_model
    from forecause.papers.dou.study import simulate_charn as simulate_charn
    from forecause.papers.okabe.causality import causality_function as causality_function
    from forecause.papers.okabe.stationarity import stationarity_test as stationarity_test
    from forecause.reading.read import read_table as read_table
    from forecause.render.drawings.plot import plot as plot

__version__ = "0.5.0"

# Imported on first use, so that `forecause --help` does not wait for pandas.
_OTHERS = (
    "analysis.documents:load_result",
    "papers.dou.selection:select_model",
    "papers.dou.study:simulate_charn",
    "methods.scans.scan:scan",
    "render.drawings.plot:plot",
    "reading.read:read_table",
)
_HOMES = {method.home.split(":")[1]: (method.home, "methods.") for method in METHODS.values() if method.exported}
_HOMES |= {home.split(":")[1]: (home, "") for home in _OTHERS}
__all__ = ["InputError", "km2o"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "km2o":
        return import_module("forecause.km2o")
    if name not in _HOMES:
        raise AttributeError(f"module 'forecause' has no attribute {name!r}")
    return imported(*_HOMES[name])


def __dir__() -> list[str]:
    return sorted(__all__)
