"""Each unit's own response in a panel, and how well the units agree."""

import numpy as np
from scipy import special

from forecause.methods.response.bands import delays
from forecause.methods.response.estimate import Estimate
from forecause.methods.response.panel import OTHER_SHAPE_PENALTY, UnitSlope, later_shapes, own_multiples, shape_merits
from forecause.methods.response.posterior import Posterior
from forecause.methods.response.prior import families
from forecause.numerics.arrays import Floats
from forecause.records import Agreement

FEW_UNITS = 0.1  # a share that can seem to have another shape by chance


def by_unit(estimate: Estimate, alpha: float) -> tuple[tuple[UnitSlope, ...], Agreement]:
    """The slopes take the common shape as given, so that they can be compared.

    So do a unit's total and delay, unless some textbook shape fits that unit clearly better. They are then its own
    posterior mean over those shapes.
    """
    windows, same_row, products = estimate.windows, estimate.question.same_row, estimate.fit.pooled.by_unit
    degrees = np.array([max(each.degrees - 2, 1) for each in estimate.fit.regressions], float)
    values, errors = own_multiples(products, estimate.directions, degrees)
    at_lag = estimate.scale * windows.by_lag(estimate.directions[:, 1])[estimate.lag]
    pvalues = 2 * special.stdtr(degrees, -np.abs(values[:, 1]) / errors)
    slopes, errors = values[:, 1] * at_lag, errors * abs(at_lag) + 1e-300
    margins = special.stdtrit(degrees, 1 - alpha / 2) * errors

    textbook, found, signs = families(windows, same_row)[0], list[UnitSlope](), list[float]()
    shapes = later_shapes(estimate.directions[:, 1], textbook)
    prices = np.append(0, 2 * textbook.log_weights[0] - OTHER_SHAPE_PENALTY / 2)
    for number, (unit, design) in enumerate(zip(estimate.units, estimate.designs, strict=True)):
        slope, margin, pvalue = float(slopes[number]), float(margins[number]), float(pvalues[number])
        own, comes_later = estimate.directions @ values[number], pvalue <= alpha
        if departs := bool(np.argmax(shape_merits(products[number], shapes, same_row) + prices)):
            posterior = Posterior(products[number], degrees[number], (textbook,), same_row)
            own, comes_later = posterior.mean, comes_later or posterior.log_bayes_factor > -np.log(alpha)
        curve, ends = estimate.scale * windows.by_lag(own, windows.horizon + 1), (slope - margin, slope + margin)
        delay = int(delays(curve[None])[0]) if comes_later else None
        found.append(UnitSlope(unit.name, len(design), slope, *ends, pvalue, float(curve.sum()), delay, departs))
        signs += [np.sign(curve[1:].sum())] * bool(comes_later)
    told = sorted({each.delay for each in found if each.delay})
    differ_in_timing = len(told) > 1 and np.mean([each.own_shape and bool(each.delay) for each in found]) > FEW_UNITS
    cochran = _cochran(slopes, errors, degrees)
    return tuple(found), Agreement(
        same_sign=int(np.sum(slopes * np.sign(estimate.curve[estimate.lag]) > 0)),
        units=len(found),
        clearly_above=sum(each.low > 0 for each in found),
        clearly_below=sum(each.high < 0 for each in found),
        heterogeneity=max(0.0, 1 - (len(found) - 1) / max(cochran, 1e-12)),
        pvalue=float(special.chdtrc(len(found) - 1, cochran)),
        rising=signs.count(1),
        falling=signs.count(-1),
        delays=(told[0], told[-1]) if differ_in_timing else None,
    )


def _cochran(slopes: Floats, errors: Floats, degrees: Floats) -> float:
    """Q, with each t as its normal equivalent."""
    gaps = (slopes - np.average(slopes, weights=(errors / errors.min()) ** -2)) / errors
    return float(np.sum((degrees - 0.5) * np.log1p(gaps**2 / degrees)))
