"""Every method that the config, the command line and the report offer. To add one, add its entry here."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

DATA_ARGUMENTS = ("cause", "effect", "controls", "known", "data", "transforms", "transform", "zeros", "progress")


def imported(home: str, within: str = "") -> Callable[..., Any]:
    """The function at module:function under forecause. Unless it is one of the papers', it lies `within` a package."""
    module, name = (home if home.startswith("papers.") else within + home).split(":")
    return getattr(import_module(f"forecause.{module}"), name)


@dataclass(frozen=True)
class Follows:
    """What a method does in an analysis that also has `method`, unless the user set one of the options in `unless`."""

    method: str
    options: dict[str, Any]  # on top of those that it shares with that method
    unless: tuple[str, ...]


@dataclass(frozen=True)
class Method:
    home: str  # module:function under forecause.methods, or starting with papers; imported on first use
    title: str
    question: str  # for a reader who is no statistician
    takes: tuple[Literal["series", "panel"], ...] = ("series",)
    by_default: bool = True  # it runs in an analysis that names no tests, if it takes the data
    leads: bool = False  # it is the analysis's finding, so it must succeed, and the others see the series as it did
    adjusts: bool = False  # it allows for trends, cycles and unit roots by itself, and so gets the series as they are
    also_as_given: bool = False  # users compare it with other software, so it also runs on series that are not adjusted
    ragged: bool = False  # it gets the series as they were read, each to its own end, and transforms them itself
    both_directions: bool = False
    beside: str | None = None  # a method whose result, if the analysis has it, joins this one's figure and table
    follows: Follows | None = None
    exported: bool = True  # as forecause.<function>
    shown: tuple[str, ...] = ("lags",)  # the fields of its result that a table gives as its settings
    reported: tuple[str, ...] = ("statistic", "pvalue")  # and those that it gives as its findings
    drawing: str = "statistic:statistic_figure"  # module:function under forecause.render.drawings, or likewise
    listing: str | None = None  # and that of a table which the report shows under the result
    figure: str | None = None  # how to read that drawing, if it says enough for the report to show it

    @property
    def function(self) -> Callable[..., Any]:
        return imported(self.home, "methods.")

    @property
    def parameters(self) -> dict[str, inspect.Parameter]:
        return dict(inspect.signature(self.function).parameters)

    @property
    def options(self) -> list[str]:
        return [name for name in self.parameters if name not in DATA_ARGUMENTS]


METHODS = {
    "verdict": Method(
        "verdict.api:verdict",
        "Verdict",
        "Does the cause's past improve forecasts of the effect's level or its swings, at any lag?",
        takes=("series", "panel"),
        leads=True,
        adjusts=True,
        both_directions=True,
        shown=("max_lag",),
        reported=(
            "pvalue",
            "detected",
            "conclusion",
            "few_swings",
            "kind",
            "total",
            "total_interval",
            "delay",
            "delay_interval",
            "lag",
            "slope",
            "interval",
            "gain",
        ),
        drawing="verdict:verdict_figure",
        figure="A response is what one more unit of the cause goes with at each later row, and its running total is "
        "what a lasting rise goes with. Among the bars, a taller one is stronger evidence at that lag. With so many a "
        "few pass the dotted line by chance, and the p-value in the title allows for that. Any curve beside them is "
        "the link's shape.",
    ),
    "response": Method(
        "response.api:response",
        "Response",
        "How much, how late and for how long does the effect follow the cause?",
        takes=("series", "panel"),
        by_default=False,
        adjusts=True,
        shown=("horizon", "same_row", "to"),
        reported=("total", "total_interval", "delay", "delay_interval"),
        drawing="response:response_figure",
        figure="On the left is what one more unit of the cause, for one row, goes with at each later row. On the right "
        "is the running total of that, which is what a lasting rise goes with. Each band holds for all lags at once.",
    ),
    "robustness": Method(
        "robustness.api:robustness",
        "Robustness",
        "Does the verdict hold up on other rows, with another model, and against placebos?",
        takes=("series", "panel"),
        by_default=False,
        adjusts=True,
        follows=Follows("verdict", {}, ()),
        shown=(),
        reported=("conclusion", "stable"),
        drawing="forest:robustness_figure",
        figure="Each row changes one thing. A dot is a variant's total, with its interval, and a mark to the right of "
        "the dotted line has a p-value below the test's level. Grey rows are shown, and do not count.",
    ),
    "forecast": Method(
        "forecast.api:forecast",
        "Forecast",
        "What comes next for the effect, with the cause's help and without it?",
        takes=("series", "panel"),
        by_default=False,
        adjusts=True,
        ragged=True,
        beside="backtest",
        shown=("horizon", "level", "centre"),
        reported=(),
        drawing="forecast:forecast_figure",
        figure="The line beyond the last value is the forecast, and the band is its interval at each time. The dashed "
        "line is the forecast without the cause. Any bars are the share of the error that the cause saved in past "
        "forecasts, dark where that is more than chance.",
    ),
    "backtest": Method(
        "forecast.api:backtest",
        "Backtest",
        "By how much would the cause have improved past forecasts, each made from the rows known then?",
        takes=("series", "panel"),
        by_default=False,
        adjusts=True,
        ragged=True,
        shown=("horizon", "origins"),
        reported=("gain", "pvalue", "clark_west", "error", "error_without", "coverage"),
        drawing="forecast:backtest_figure",
        figure="On the left is the share of the error that the cause saved at each step ahead, dark where that is more "
        "than chance. On the right is how that saving built up: the line rises while the cause helps, and falls "
        "while it does harm.",
    ),
    "stationarity": Method(
        "papers.okabe.stationarity:stationarity_test",
        "Test(S)",
        "Do the series behave alike from start to end, as the other tests assume?",
        shown=("form",),
        reported=("rates", "stationary"),
        drawing="papers.okabe.figures:rates_figure",
    ),
    "linear": Method(
        "linear.granger:linear_test",
        "Linear Granger test",
        "Does the cause's past improve a straight-line forecast? This is the test in common use.",
        also_as_given=True,
        shown=("lags", "robust"),
        reported=("statistic", "df", "pvalue"),
    ),
    "selection": Method(
        "papers.dou.selection:summarize_selection",
        "AIC selection",
        "Of many linear and curved models, does the one that best balances fit and size use the cause?",
        exported=False,
        reported=(),
        drawing="papers.dou.figures:models_figure",
        listing="papers.dou.tables:selection_table",
    ),
    "charn": Method(
        "papers.dou.portmanteau:charn_test",
        "CHARN portmanteau test",
        "Does the cause explain what a curved model of the effect's own past leaves over?",
        follows=Follows(
            "selection", {"select": "aic"}, ("select", "own_terms", "cause_terms", "variance", "reference")
        ),
        shown=("select", "lags", "variance", "reference", "season"),
        reported=("statistic", "df", "pvalue"),
        drawing="papers.dou.figures:residuals_figure",
        figure="What the model fails to predict, without the cause and with it. A sound model leaves an even band, "
        "few bars outside the shading, and dots near the line.",
    ),
    "bai": Method(
        "papers.bai.fixed_offset:bai_test",
        "Fixed-offset BWZ test",
        "When two moments a fixed time apart had a similar cause, is the effect's next step more alike?",
        shown=("lags", "offset", "radius", "variance"),
    ),
    "bwz": Method(
        "papers.bai.all_pairs:bwz_test",
        "All-pairs BWZ test",
        "Among all pairs of moments, does a similar cause make the effect's next step more alike?",
        shown=("lags", "radius"),
    ),
    "dp": Method(
        "papers.bai.all_pairs:dp_test",
        "Diks–Panchenko test",
        "Around each moment in turn, does a similar cause make the effect's next step more alike?",
        shown=("lags", "radius"),
    ),
    "cs": Method(
        "papers.okabe.causality:causality_function",
        "Test(CS)",
        "How much of the effect can be rebuilt from the cause's present and past?",
        both_directions=True,
        shown=("form", "surrogates"),
        drawing="papers.okabe.figures:causality_figure",
        figure="How closely the effect follows the cause over the last n steps, where 1 is exactly. The curves rise "
        "by chance alone, so only a curve that ends above its dotted line counts.",
    ),
    "dh": Method(
        "linear.dumitrescu_hurlin:dh_test",
        "Dumitrescu–Hurlin test",
        "Does the cause's past improve a straight-line forecast in some units? This is the panel test in common use.",
        takes=("panel",),
        reported=("w_bar", "z_bar", "statistic", "pvalue", "cd", "unit_tests"),
        drawing="statistic:unit_tests_figure",
    ),
    "timeline": Method(
        "timeline.locate:timeline",
        "Timeline",
        "Does the cause's past improve a straight-line forecast in some stretch of time, and does that change?",
        by_default=False,
        adjusts=True,
        shown=("max_lag", "shortest", "draws"),
        reported=("pvalue", "change_pvalue", "stretch", "lag", "slope"),
        drawing="timeline:timeline_figure",
        figure="The link's size over time, at its strongest lag. The band holds for all times at once, so where it "
        "leaves zero the link is clear. A weak link that lasts can have a small p-value though the band never does. "
        "The window blurs a sudden change; the shaded stretch, if any, dates it.",
    ),
    "spectral": Method(
        "linear.spectral:spectral_test",
        "Breitung–Candelon test",
        "Does the cause's past help to predict the effect's quick swings, or its slow ones?",
        by_default=False,
        shown=("lags", "robust"),
        drawing="spectral:spectral_figure",
        figure="A period is the length of one swing. On the left is how much of the effect's swings of that length "
        "comes from the cause, and on the right the evidence for it. Some periods pass the dotted line by chance; a "
        "thick line marks those that stay clear once that is allowed for. A peak on the left with no thick line is no "
        "finding: a cause with a cycle of its own makes one by chance.",
    ),
}
