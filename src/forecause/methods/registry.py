"""Every method that the config, the command line and the report offer. To add one, add its entry here."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

DATA_ARGUMENTS = ("cause", "effect", "controls", "known", "data", "transforms")


@dataclass(frozen=True)
class Method:
    home: str  # module:function under forecause.methods, imported on first use
    title: str
    question: str  # for a reader who is no statistician
    reference: str
    is_test: bool = True  # of causality, with a p-value
    both_directions: bool = False
    figure: str | None = None  # how to read it; render.drawings.plot draws it

    @property
    def function(self) -> Callable[..., Any]:
        module, name = self.home.split(":")
        return getattr(import_module(f"forecause.methods.{module}"), name)

    @property
    def parameters(self) -> dict[str, inspect.Parameter]:
        return dict(inspect.signature(self.function).parameters)

    @property
    def options(self) -> list[str]:
        return [name for name in self.parameters if name not in DATA_ARGUMENTS]


DOU = "Dou, X. (2021). Causality for CHARN models."
BAI = (
    "Bai, Z., Hui, Y., Lv, Z., Wong, W.-K., Zheng, S. and Zhu, Z.-Z. (2017). "
    "A new test of multivariate nonlinear causality. arXiv:1703.01102."
)
OKABE = (
    "Okabe, Y. and Inoue, A. (1994). The theory of KM₂O-Langevin equations and applications to data analysis "
    "(II): causal analysis (1). Nagoya Mathematical Journal 134, 1–28."
)

METHODS = {
    "verdict": Method(
        "verdict.decide:verdict",
        "Verdict",
        "Does the cause's past improve forecasts of the effect's level or its swings, at any lag?",
        "Liu, Y. and Xie, J. (2020). Cauchy combination test. "
        "Journal of the American Statistical Association 115, 393–402.",
        both_directions=True,
        figure="On the left, a taller bar is stronger evidence at that lag. With so many bars a few pass the dotted "
        "line by chance, and the p-value in the title allows for that. On the right is how the effect responds to "
        "the cause, once its own past is accounted for.",
    ),
    "stationarity": Method(
        "km2o.stationarity:stationarity_test",
        "Test(S)",
        "Do the series behave alike from start to end, as the other tests assume?",
        OKABE,
        is_test=False,
    ),
    "linear": Method(
        "linear:linear_test",
        "Linear Granger test",
        "Does the cause's past improve a straight-line forecast? This is the test in common use.",
        "Granger, C. W. J. (1969). Investigating causal relations by econometric models and cross-spectral "
        "methods. Econometrica 37, 424–438.",
    ),
    "selection": Method(
        "charn.leading:summarize_selection",
        "AIC selection",
        "Of many linear and curved models, does the one that best balances fit and size use the cause?",
        DOU,
        is_test=False,
    ),
    "charn": Method(
        "charn.portmanteau:charn_test",
        "CHARN portmanteau test",
        "Does the cause explain what a curved model of the effect's own past leaves over?",
        DOU,
        figure="What the model fails to predict, without the cause and with it. A sound model leaves an even band, "
        "few bars outside the shading, and dots near the line.",
    ),
    "bai": Method(
        "neighbours.fixed_offset:bai_test",
        "Fixed-offset BWZ test",
        "When two moments a fixed time apart had a similar cause, is the effect's next step more alike?",
        BAI,
    ),
    "bwz": Method(
        "neighbours.all_pairs:bwz_test",
        "All-pairs BWZ test",
        "Among all pairs of moments, does a similar cause make the effect's next step more alike?",
        "Bai, Z., Wong, W.-K. and Zhang, B. (2010). Multivariate linear and nonlinear causality tests. "
        "Mathematics and Computers in Simulation 81, 5–17.",
    ),
    "dp": Method(
        "neighbours.all_pairs:dp_test",
        "Diks–Panchenko test",
        "Around each moment in turn, does a similar cause make the effect's next step more alike?",
        "Diks, C. and Panchenko, V. (2006). A new statistic and practical guidelines for nonparametric Granger "
        "causality testing. Journal of Economic Dynamics and Control 30, 1647–1669.",
    ),
    "cs": Method(
        "km2o.causality:causality_function",
        "Test(CS)",
        "How much of the effect can be rebuilt from the cause's present and past?",
        OKABE,
        both_directions=True,
        figure="How closely the effect follows the cause over the last n steps, where 1 is exactly. The curves rise "
        "by chance alone, so only a curve that ends above its dotted line counts.",
    ),
}
