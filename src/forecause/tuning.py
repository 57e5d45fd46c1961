"""Every tuning constant of the background and the verdict, in the order of their pages, with its origin.

A source in brackets means that the value is taken from it. "Calibrated" means that it is a round number, chosen on the
cases of docs/calibration.md. `benchmarks/ablation.py` shows what is lost when each part is switched off.
"""

from typing import Literal, NamedTuple

from forecause.records import Kind

# Lags
ROWS_FOR_A_LAG = 6  # the search reaches T/6, inside Box and Jenkins' rule of T/4 for correlations
FEWEST_LAGS, MOST_LAGS = 3, 60  # 60 is two months of days or five years of months; a cap keeps the cost linear in T
MOST_NEAR_LAGS = 12  # single lags of most terms go to ∛T (Said and Dickey 1984), and no further than this
SHORT_LAGS = 3  # those of the remaining terms
FIRST_CENTRE, CENTRE_RATIO = 3, 1.7  # of the lag windows. Calibrated
WINDOW_WIDTH = 0.35  # in log lag, which is the spread of a gamma delay of shape 8. Neighbours then overlap by half
DECAYS = (0.6, 0.85)  # of the geometric windows (Koyck 1954), whose mean lags are 2.5 and 6.7

# Variance-stabilising transform
LEAST_GROWTH = 2.0  # from the lowest quarter of a series' levels to the highest. Calibrated
ROOT_SLOPE, LOG_SLOPE = 0.25, 0.5  # of spread against level (Tukey 1977). Poisson counts have ½. Calibrated
LOG_OFFSET = 0.005  # of the mean, added before a logarithm so that a zero is no outlier. Calibrated
MOST_ZEROS = 0.2  # of the rows; small counts take the square root (Anscombe 1948)
STEADY_GROWTH = 0.5  # of the variance of its logarithm, that a straight line must explain in a series that grows

# Additive outliers
OUTLIER_DISTANCE = 6.0  # robust standard deviations; a normal value is that far out once in 500 million
OUTLIER_SHARE = 0.02  # of the rows, or three. More such cells are the series' nature
OUTLIER_GAP = 2  # times as far out as any cell but those few
ABSURD, MOST_ABSURD = 1e3, 0.1  # up to that share of the cells are outliers, if so many times as far out as the rest
EVENT_SIZE, LEAP_SIZE = 2, 5  # standard deviations of a known series and of a control, which may explain an outlier
EVENT_LAGS = 3  # a known event may be felt so many rows before it comes, and after
EXTREME = 3  # standard deviations; an outlier that meets such a value across the link is part of the link
WORST_ERROR = 100  # standard deviations, at which an outlier is capped when it goes back into the errors

# Idle rows
IDLE_ROWS, IDLE_TURNS = 15, 8  # repeats of one value on end: in neighbouring rows, or at one point of a cycle
PAUSE_ROWS = 4  # so many draw a warning, if the cause and the effect share them
LIVELY = 0.1  # a lively series repeats a value in less than this share of its other rows
MOST_IDLE = 2 / 3  # of the rows. A series that stands still more often is one of events
IDLE_CHANCE = 1e-9  # of a run, if the series repeated itself as it does elsewhere

# Penalties for each column of the null model, in twice the log-likelihood, so that AIC's is 2. All calibrated
LAG_PENALTY = 1.5  # lags and seasons are expected, so they cost less than AIC asks
CYCLE_PENALTY, CYCLE_SURCHARGE = 1.6, 2  # for each column, and once for the cycle
CONTROL_PENALTY = 2.0
TREND_PENALTY = 5.0
GROWTH_PENALTY = 5.0  # of a cycle's size
MEMORY_PENALTY = 5.0  # a window of the series' own past, a seasonal lag, or a far lag of a control
CURVE_PENALTY = 9.0
SCALE_PENALTY = 6.0
OVERLAP_PENALTY = 8.0
RARE_SURCHARGE = 10.0  # for weekend shapes and working days, which most series lack
PEAK_SURCHARGE = 4.0  # for a periodogram peak, on top of 2·log T for the search over periods
SHORT_RECORD = 40  # rows at which the best of many columns pays its penalty twice
MOVING_START = 1.0  # standard deviations between a record's first three rows and the next few

# Cycles and level shifts
PEAK_HEIGHT = 14.0  # times the local median; white noise passes it at one frequency in 16,000
PEAK_TURNS, MOST_PEAKS = 8, 3  # with fewer turns, a few similar swings would pass for a cycle
SURE_TURNS = 4  # a calendar cycle with fewer must beat the series' own slow memory
SHIFT_PENALTY = 1.5  # times log T long-run variances, between one parameter's BIC and two's (Yao 1988)
SHORTEST_STAY, MOST_SHIFTS = 5, 20
ABRUPT = 2.0  # standard deviations of the changes nearby, which the shifts must on average jump in one row
DECISIVE = 2.0  # times log T long-run variances for each shift, by which shifts that are not abrupt must beat a curve
COSINES_FOR_A_SHIFT = 3  # the smooth curve that the shifts must beat has more parameters than their two each
DICKEY_FULLER_5_PERCENT = -3.41  # with a constant and a trend (Fuller 1976)
LEAST_PERSISTENCE = 0.75  # below this, a short series that fails to reject is still no random walk

# Conditional scale and robustness
SCALE_MEMORIES = (0.7, 0.9, 0.97)  # exponential means of past error sizes; 0.97 is RiskMetrics' for monthly forecasts
LEAST_SCALE = 0.8  # of the mean size, so that a stretch of zeros cannot outvote the other rows. Calibrated
LARGEST_SIZE = 5  # times the mean size, so that one error is no change of scale
HUBER_CLIP = 2.0  # standard deviations, which on normal errors costs 1% of the information (Huber 1964)
SIZE_CLIP = 3.0  # sizes are skewed, so their long tail is signal
TERM_CLIP = 3.5  # standard deviations of the cause
EVENT_CLIP_FACTOR = 3.0  # in a series of rare events the large values are the data, so all clips are this much wider

# The score
SANDWICH_WEIGHT = 1.0  # all of White's (1980) allowance
AUTOCORRELATION_WEIGHT = 1.0  # all of Bartlett's (1946) allowance
LEAST_BARTLETT = 0.8  # of his factor, whose lower values are mostly noise
MEMORY_COST = 2.5  # a term with a memory of τ rows leaves about T / 2.5τ degrees of freedom. Calibrated on placebos
SKEWNESS_WEIGHT = 1.0  # all of Wilson and Hilferty's (1931) allowance
PVALUE_CAP = 0.99  # so that a p-value next to 1 cannot cancel the evidence of another


class Weights(NamedTuple):
    kind: Kind
    lags: Literal["none", "short", "near", "all"]  # the single lags at which it is tested
    weight: float  # at lag 1
    window_weight: float = 0  # of a window whose mean lag is 1


# The weights are round numbers that say how common each link is thought to be. They never see the data.
SHAPES = {
    "innovation": Weights("linear", "all", 1, 0.04),
    "value": Weights("linear", "near", 0.3),
    "level": Weights("linear", "none", 0, 0.08),
    "surprise": Weights("nonlinear", "short", 0.4),
    "bend": Weights("nonlinear", "near", 0.3, 0.005),
    "gate": Weights("nonlinear", "short", 0.3),
    "switch": Weights("nonlinear", "short", 0.05),
    "product": Weights("nonlinear", "short", 0.2),
    "size": Weights("variance", "near", 0.25),
    "sign": Weights("variance", "short", 0.05),
}
LAG_DECAY = {"linear": 1.5, "nonlinear": 2.5, "variance": 2.5}  # lag k has the weight k to minus this

WINDOW_GROWTH = 0.5  # a window's weight grows as this power of its mean lag, since it stands for more lags

# Panels
PANEL_VALUE_WEIGHT = 3.0  # a short unit's innovations are poorly known, so its values count for more. Calibrated
PANEL_WINDOW_LAGS = 10  # with fewer lags the units are too short for windows, whose bias would add up over them
PANEL_LEVEL_WEIGHT = 0.5  # of the level at lag 1, which then stands in for its windows
COMMON_SHARE = 0.8  # of the test is for a link with one sign, and the rest for one that differs between units
CLUSTER_NOISE = 1.5  # standard errors, within which the variance clustered by time is not believed. Calibrated
NICKELL_BIAS, NICKELL_BIAS_OF_SLOW = 0.8, 2.0  # the most seen in simulations, for each unit of feedback·√(N/T)

# Common factors, of a panel's units or a scan's columns
FACTOR_GAP = 2.0  # the ratio of two neighbouring eigenvalues that shows a factor. Calibrated
FURTHER_GAP = 1.1  # plus 1/√N, for weaker factors once there is one. Calibrated
FACTOR_REACH = 0.4  # of the series must load on the first factor
MOST_FACTORS, ROWS_FOR_A_FACTOR = 5, 12
LEAST_UNIQUENESS = 0.005  # R's factanal has the same bound
DRIVER_UNIQUENESS = 0.2  # of the median series'. A column with less is the factor itself
DRIVER_WEIGHT = 0.3  # in the factor's estimate. A column with more would be tested against its own past
ALL_SHARED = 0.1  # the uniqueness below which a panel's cause is one series for all units

# Warnings
FEWEST_SWINGS = 3.0  # rises and falls of the series' whole range. One wave has 2
EDGE_Z = 3.3  # of the cause at the longest lag, which has a p-value of 0.001
EDGE = 0.85  # of the longest lag
