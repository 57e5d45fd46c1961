"""The response of one effect to one cause, from gathered units. The verdict and scans start here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special

from forecause import tuning
from forecause.errors import InputError
from forecause.methods.response.background import PairBackground
from forecause.methods.response.bands import delays
from forecause.methods.response.design import Design
from forecause.methods.response.fit import fit
from forecause.methods.response.panel import mean_score, unit_directions
from forecause.methods.response.prior import Windows, families
from forecause.methods.response.shock import CauseEquation, after_shock, cause_equation
from forecause.model.allowances import over_units
from forecause.model.lags import Lags
from forecause.model.swings import SWING_BLOCKS, swings
from forecause.model.units import Backgrounds
from forecause.numerics.arrays import Floats
from forecause.options import check_switches, one_of, whole
from forecause.records import Allowance
from forecause.samples.panels import usable_units
from forecause.samples.sample import check_variation

FEWEST_ROWS_FOR_A_LAG = 3
CLEAR_SCORE = 2  # standard errors
WIGGLE = 2


@dataclass(frozen=True)
class Question:
    """Which response is asked for."""

    horizon: int | Literal["auto"] = "auto"
    same_row: bool = True
    to: Literal["unit", "shock"] = "unit"

    def __post_init__(self) -> None:
        check_switches(same_row=self.same_row)
        one_of("to", self.to, ("unit", "shock"))
        if self.horizon != "auto":
            whole("horizon", self.horizon, 1, 10**9)

    @classmethod
    def beside_a_test(cls, units: Sequence[Backgrounds], same_row: bool = True) -> "Question":
        asked = units[0].effect.frame.choices.max_lag
        return cls(asked if asked == "auto" else min(asked, _longest_horizon(units)), same_row)

    def windows(self, units: Sequence[Backgrounds], cause: int) -> Windows:
        """A short horizon cuts the curve, not the model, since later lags that were left out would bias it."""
        clocks = [unit.effect.frame.clock for unit in units]
        usual = max(Lags.usual(int(np.median([len(clock.index) for clock in clocks]))).most, tuning.FEWEST_LAGS)
        horizon = usual if self.horizon == "auto" else int(self.horizon)
        if horizon > (longest := _longest_horizon(units)):
            raise InputError(
                f"A horizon of {horizon:,} is more than these rows can support. The largest is {longest:,}. "
                "Ask for that, or supply more rows."
            )
        stocks = sum(unit.effect.has_unit_root and not unit.causes[cause].has_unit_root for unit in units)
        return Windows(horizon, max(horizon, usual), max(map(len, clocks)), accumulates=2 * stocks > len(units))


def _longest_horizon(units: Sequence[Backgrounds]) -> int:
    return max(max(len(unit.effect.frame.clock.index) for unit in units) // FEWEST_ROWS_FOR_A_LAG, tuning.FEWEST_LAGS)


class Estimate:
    """The point estimates for the `cause`-th cause. No draws are made.

    The other causes are held, like the controls. Each unit's hidden `drivers` enter like series that are known ahead.
    Units that cannot be used are left out, with one of the `notes`.
    """

    def __init__(
        self,
        units: Sequence[Backgrounds],
        question: Question,
        cause: int = 0,
        drivers: Sequence[list[Floats]] | None = None,
    ) -> None:
        self.question, self.windows, self.notes = question, question.windows(units, cause), list[str]()
        self.pair = units[0].causes[cause].name, units[0].effect.name
        pairs = [
            PairBackground.of(unit.causes[cause], unit.effect, [*unit.causes, *unit.controls], self.windows.reach)
            for unit in units
        ]
        sizes = np.median([[np.nanstd(series) for series in pair.series] for pair in pairs], axis=0) + 1e-300
        self.sizes, self.scale = sizes, float(sizes[1] / sizes[0])  # from the fit's units to the user's
        numbers = {id(unit): number for number, unit in enumerate(units)}

        def designed(unit: Backgrounds) -> tuple[Backgrounds, Design]:
            pair, frame = pairs[numbers[id(unit)]], unit.effect.frame
            x, y = pair.series
            for name, series in zip(self.pair, (x, y), strict=True):
                check_variation(name, series, frame.clock.index)
            held = [each.cleaned for each in (*unit.causes, *unit.controls) if each is not pair.cause]
            known = [*(values for _, values in frame.known), *(drivers[numbers[id(unit)]] if drivers else ())]
            x, y = x / sizes[0], np.where(np.isnan(x), np.nan, y) / sizes[1]
            return unit, Design(x, y, held, known, pair, self.windows, question.same_row)

        usable = usable_units(units, designed, self.notes)
        self.units, self.designs = [unit for unit, _ in usable], [design for _, design in usable]
        self.fit = fit(self.designs, [unit.times for unit in self.units], self.windows, question.same_row)

    @property
    def background(self) -> tuple[Allowance, ...]:
        return over_units(found for each in self.fit.regressions for found in each.design.background.told(each.parts))

    @cached_property
    def equation(self) -> CauseEquation | None:
        return cause_equation(self.designs, self.question.same_row) if self.question.to == "shock" else None

    def paths(self, responses: Floats, slopes: Floats | None) -> Floats:
        """By lag and in the user's units, to twice the horizon, or else to the reach."""
        by_lag = self.windows.by_lag(responses, max(2 * self.windows.horizon, self.windows.reach) + 1)
        return self.scale * (by_lag if slopes is None else after_shock(by_lag, slopes, by_lag.shape[1]))

    @cached_property
    def path(self) -> Floats:
        slopes = self.equation.slopes[None] if self.equation else None
        return np.asarray(self.paths(self.fit.posterior.mean[None], slopes)[0])

    @property
    def own_responses(self) -> Floats:
        """To one more unit of the cause, for each unit and to the last lag that has a value of its own."""
        common = self.fit.posterior.mean
        own = self.fit.pooled.own_responses(common) if len(self.units) > 1 else [common]
        return self.scale * self.windows.by_lag(np.array(own))

    @property
    def curve(self) -> Floats:
        return self.path[: self.windows.horizon + 1]

    @property
    def total(self) -> float:
        return float(np.cumsum(self.curve)[-1])

    @property
    def delay(self) -> int:
        return int(delays(self.curve[None])[0])

    @property
    def lag(self) -> int:
        """The strongest after 0. In a panel whose units' signs cancel, it is where they are strongest."""
        by_unit = len(self.units) > 1 and self.question.to == "unit"
        curve = self.windows.by_lag(self.directions[:, 1]) if by_unit else self.curve
        later = curve[1 : self.windows.horizon + 1]
        # A lag that goes against a much larger total is a wiggle, and would give a slow link the wrong sign.
        is_slow = abs(later.sum()) >= WIGGLE * np.abs(later).max()
        return 1 + int((later * np.sign(later.sum()) if is_slow else np.abs(later)).argmax())

    def is_likely(self, alpha: float) -> bool:
        """By the Bayes factor, something follows lag 0, though perhaps only after the horizon."""
        return bool(self.fit.posterior.log_bayes_factor > -np.log(alpha) and self.units_agree(alpha))

    @property
    def is_mostly_beyond(self) -> bool:
        """A horizon that was set short cuts off more of the later response than it shows."""
        beyond = self.path[self.windows.horizon + 1 : self.windows.reach + 1]
        return bool(np.abs(beyond).sum() > np.abs(self.curve[1:]).sum())

    @cached_property
    def directions(self) -> Floats:
        """The two shapes in which a panel's units may differ."""
        textbook, same_row = families(self.windows, self.question.same_row)[0], self.question.same_row
        return unit_directions(self.fit.pooled.by_unit, self.fit.posterior.mean, textbook, same_row)

    def units_agree(self, alpha: float = 0.05) -> bool:
        """There is only one, or the random-effects mean of their later responses is clearly not 0."""
        bar = -special.ndtri(alpha / 2)
        return len(self.units) == 1 or abs(mean_score(self.fit.pooled.by_unit, self.directions)) > bar

    @cached_property
    def rests_on_few_swings(self) -> bool:
        """Both series make about one swing, and their third differences, which lack it, do not bear the link out."""
        design, noise = self.designs[0], self.fit.regressions[0].noise
        if len(self.units) > 1 or len(design) < SWING_BLOCKS:
            return False
        if max(swings(design.cause), swings(design.effect)) >= tuning.FEWEST_SWINGS:
            return False
        fitted, rest = np.diff([design.passed(self.fit.posterior.mean), noise.values], 3) * noise.weights[3:]
        scores = fitted * (fitted + rest)
        return bool(scores.sum() < 2 * CLEAR_SCORE * np.sqrt(len(scores)) * scores.std())
