"""The verdict's p-value as docs/verdict.md gives it, slowly, and with nothing from the library.

It takes one cause and one effect, perhaps with a cycle of dummies. They have no holes, outliers, shifts or peaks.
"""

from types import SimpleNamespace

import numpy as np
from scipy.stats import norm


def lag(v, k, before=0.0):
    return np.r_[np.full(k, before), v[: len(v) - k]]


def s(e):
    return np.sqrt(np.pi / 2) * np.abs(e).mean()


def clip(v, c):
    return np.clip(v, -c, c)


def bend(v):
    return np.sqrt(1 + v**2)


def g(v):
    return np.exp(-(v**2) / 2)


def fitted(y, columns):
    design = np.column_stack(columns)
    return design @ np.linalg.lstsq(design, y, rcond=None)[0]


def residual(y, columns):
    return y - fitted(y, columns) if columns else y


def exponential_mean(v, memory):
    return (1 - memory) * np.convolve(v, memory ** np.arange(len(v)))[: len(v)]


def windows(v, longest, before=0.0):
    """Each window's mean lag, and its mean of the series."""
    k = np.arange(1, longest + 1)
    bumps = [np.exp(-(np.log(k / c) ** 2) / (2 * 0.35**2)) for c in 3 * 1.7 ** np.arange(9) if c <= longest]
    for w in bumps + [d**k for d in (0.6, 0.85) if 1 / (1 - d) < longest]:
        yield round(k @ w / w.sum()), sum(w[j - 1] * lag(v, j, before) for j in k) / w.sum()


class Model:
    """A regression of one or several responses on the rows from `first` on, whose columns are chosen by C."""

    def __init__(self, responses, columns, first=0):
        self.responses, self.columns, self.first = responses, dict(columns), first
        self.n = len(responses[0]) - first

    def change(self, block, penalty):
        """In C, for the response that gains most."""
        k, before = len(self.columns), [c[self.first :] for c in self.columns.values()]
        after = before + [c[self.first :] for c in block.values()]
        if self.n < len(after) + 1 + max(4, (len(after) + 1) / 2):
            return np.inf
        rss = [[np.sum(residual(y[self.first :], each) ** 2) for each in (before, after)] for y in self.responses]
        crowding = [2 * (j + 1) * (j + 2) / (self.n - j - 2) for j in (k, len(after))]
        return self.n * min(np.log(new / old) for old, new in rss if old > 1e-9) + penalty + crowding[1] - crowding[0]

    def offer(self, block, penalty):
        if taken := self.change(block, penalty) < 0:
            self.columns |= block
        return taken

    def forward(self, candidates, most=12):
        """`candidates` has a column and its penalty for each name."""
        for _ in range(most):
            changes = {
                name: self.change({name: column}, penalty * (1 + 40 / self.n))
                for name, (column, penalty) in candidates.items()
                if name not in self.columns
            }
            best = min(changes, key=changes.get)
            if changes[best] >= 0:
                return
            self.columns[best] = candidates[best][0]


def transform_of(y):
    if y.min() < 0:
        return None
    width = min(max(len(y) // 25, 4), 14)
    starts, o = range(width, len(y) - 2 * width + 1), 0.005 * y.mean()
    levels = [(y[j - width : j].mean() + y[j + width : j + 2 * width].mean()) / 2 for j in starts]
    points = np.column_stack([levels, [np.abs(np.diff(y[j : j + width])).mean() for j in starts]])
    bars = np.sort(levels)[[len(levels) // 4, -1 - len(levels) // 4]]
    low, high = points[levels <= bars[0] + 1e-9].mean(axis=0), points[levels >= bars[1] - 1e-9].mean(axis=0)
    level, spread = np.log((high + o) / (low + o))
    if high[0] <= 2 * low[0] or spread / level < 0.25:
        return None
    return "log" if spread / level >= 0.5 and np.mean(y == 0) <= 0.2 else "sqrt"


def null_model(given, transform, period):
    y = {None: lambda v: v, "sqrt": np.sqrt, "log": lambda v: np.log(v + 0.005 * v.mean())}[transform](given)
    y, rows = (y - y.mean()) / y.std(), len(y)
    events = len(set(given)) == 2 or np.mean(given == given.min()) > 0.5
    longest, near = min(rows // 6, 60), min(max(int(rows ** (1 / 3) + 1e-9), 3), 12, rows // 10)
    one, time = np.ones(rows), np.linspace(-1, 1, rows)
    dummies = {f"cycle {phase}": 1.0 * (np.arange(rows) % period == phase) for phase in range(1, period)}

    trial, cycles, pattern = Model([y], {"constant": one, "lag 1": lag(y, 1), "trend": time}, near), {}, 0
    if dummies and trial.offer(dummies, 1.6 * len(dummies) + 2):
        cycles, pattern = dict(dummies), residual(y, [one, time]) - residual(y, [one, time, *dummies.values()])
        if trial.offer(growth := {f"growth {k}": lag(time * pattern, k) for k in (0, 1)}, 2 * 5):
            cycles |= growth
    steady = residual(y, [one, time, *(column for name, column in cycles.items() if name != "growth 1")])
    tilde, v = y - residual(y, [one, time]) + steady, steady / steady.std()

    model = Model([y], {"constant": one, "lag 1": lag(y, 1)} | cycles, near)
    has_trend = model.offer({"trend": time}, 5)
    blocks = [{f"lag {k}": lag(y, k) for k in range(2, q + 1)} for q in range(1, near + 1)]
    order = 1 + int(np.argmin([model.change(block, 1.5 * len(block)) for block in blocks]))
    model.columns |= blocks[order - 1]
    if order > 1 and not has_trend:
        model.offer({"trend": time}, 5)
    r, whitened = clip(v, 3.5), v - lag(v, 1) * (v[1:] @ v[:-1]) / (v @ v)
    curves = [lag(each, 1) for each in (abs(r), r**2, g(r) * r, g(r) * lag(r, 1), np.tanh(r) * lag(r, 1))]
    curves += [lag(each, k) for each in (bend(r), np.tanh(r)) for k in (1, 2)]
    further = {f"window {j}": (mean, 5) for j, (_, mean) in enumerate(windows(tilde, longest, tilde[:3].mean()))}
    if abs(y[:3].mean() - y[3 : 3 + near].mean()) > 1:
        further |= {f"start {j}": (weight, 5) for j, (_, weight) in enumerate(windows(0 * y, longest, 1))}
    further |= {f"seasonal {k}": (lag(whitened, k), 5) for k in period * np.arange(1, 4) if near < k < rows / 3}
    model.forward(further | {f"curve {j}": (curve, 9) for j, curve in enumerate(curves)})
    columns = list(model.columns.values())
    e = y[order:] - np.column_stack(columns)[order:] @ np.linalg.lstsq(np.column_stack(columns)[near:], y[near:])[0]

    linear = {name: column[near:] for name, column in (model.columns | {"trend": time}).items() if "curve" not in name}
    design, own = np.column_stack(list(linear.values())), np.array([name[:3] in ("lag", "win") for name in linear])
    slopes, rss = np.linalg.lstsq(design, y[near:])[0], np.sum(residual(y[near:], list(linear.values())) ** 2)
    error = np.sqrt(rss / (len(design) - len(linear)) * own @ np.linalg.inv(design.T @ design) @ own)
    unit_root = slopes @ own > 0.75 and (slopes @ own - 1) / error > -3.41
    level = residual(y, [one, *cycles.values(), *[time] * ("trend" in model.columns)])
    x = np.r_[0, residual(np.diff(y), [each[1:] for each in (one, *cycles.values())])] if unit_root else level
    x, wide = x / x[int(unit_root) :].std(), 3 if events else 1
    bounded = clip(x, 3.5 * wide)

    h = np.minimum(abs(e) / abs(e).mean(), 5)
    centred = np.r_[np.zeros(order), h - h.mean()]
    past = [centred, *(exponential_mean(centred, memory) for memory in (0.7, 0.9, 0.97)), y, bounded, bend(bounded)]
    drivers = [*(lag(each, 1) for each in past), lag(bend(bounded), 2), time]
    scale = Model([np.r_[np.zeros(order), h]], {"constant": one}, order)
    scale.forward({j: (driver, 6) for j, driver in enumerate(drivers)})
    if dummies:
        scale.offer(dummies, 2 * len(dummies) + 6)
    of_scale = [column[order:] for column in scale.columns.values()]
    sigma = np.maximum(fitted(h, of_scale) / h.mean(), 0.8)
    weighted = [column[order:] / sigma for column in columns]
    mean = robust_fit(y[order:] / sigma, weighted, 2 * wide, 1 / sigma)
    variance = robust_fit(np.minimum(abs(mean.e), 5 * s(e)), of_scale, 3, np.ones(len(e)))
    binary = len(set(given)) == 2
    return SimpleNamespace(**locals())


def robust_fit(y, columns, c, weights):
    def psi(e):
        return clip(e, c * s(clip(e, 2 * c * s(e))))

    e = residual(y, columns)
    e = e - psi(e) + residual(psi(e), columns)
    eta, nu = residual(psi(e), columns), len(y) - len(columns)
    return SimpleNamespace(e=e, eta=eta * np.sqrt(nu / (eta @ eta)), nu=nu, columns=columns, weights=weights)


def shapes_of(cause, effect):
    x, y, first = cause.bounded, effect.bounded, int(cause.unit_root)
    u = np.r_[np.zeros(cause.order), clip(cause.e / s(cause.e), 3.5 * cause.wide)]
    r = clip(cause.x / np.r_[np.ones(cause.order), cause.sigma], 3.5 * cause.wide)
    shapes = {"innovation": u, "value": x, "level": cause.level if cause.unit_root else x, "sign": np.tanh(r)}
    shapes |= {"gate": residual(g(y) * x, [x]), "switch": residual(np.tanh(y) * x, [x])}
    if not cause.binary:
        shapes |= {"surprise": np.sqrt(0.25 + u**2), "bend": bend(x), "size": np.log1p(r**2)}
    firsts = dict.fromkeys(shapes, first) | {"innovation": cause.order, "surprise": cause.order, "level": 0}
    there = {name: np.arange(len(x)) >= firsts[name] for name in shapes}
    return {name: (v - v[there[name]].mean()) * there[name] for name, v in shapes.items()}, there


def doubly_selected(cause, effect):
    (shapes, there), own = shapes_of(cause, effect), shapes_of(effect, effect)[0]
    size = np.minimum(abs(effect.mean.e) / s(effect.mean.e), 3)
    size = np.r_[np.zeros(effect.order), size - size.mean()]
    context = [v for name, v in own.items() if name != "level"] + [size, exponential_mean(size, 0.85)]
    context += [
        lag(own[name], k)
        for name, k in [("innovation", 1), ("innovation", 2), ("value", 1), ("bend", 1)]
        if name in own
    ]
    context += [exponential_mean(own["size"], 0.85)] if "size" in own else []
    steady = [name for name in shapes if name != "level"]
    model = Model([shapes[name] for name in steady], {})
    model.forward({j: (v - v.mean(), 8) for j, v in enumerate(context)}, min(12, len(size) // 10))
    return shapes | {name: residual(shapes[name], list(model.columns.values())) * there[name] for name in steady}


def pvalue_of(term, first_lag, fit, effect):
    def autocorrelations(v):
        return np.array([v[k:] @ v[:-k] for k in range(1, effect.longest + 1)]) / (v @ v)

    a, first = (residual(each[effect.order :] * fit.weights, fit.columns) for each in (term, first_lag))
    eta, nu, n, rho = fit.eta, fit.nu, len(a), autocorrelations(first)
    explained = (a @ eta) ** 2 / (nu * (a @ a))
    t_squared = (nu - 1) * explained / (1 - explained)
    degrees = np.clip(nu / (1 + 2.5 * max(2 * rho @ rho - 2 * effect.longest / n, 0)), 1, nu - 1)
    left = residual(eta, [a])
    white = 1 if effect.events else n * np.sum(a**2 * left**2) / ((a @ a) * (left @ left))
    bartlett = max(1 + 2 * rho @ autocorrelations(eta), 0.8)
    z = np.sqrt((degrees - 0.5) * np.log1p(t_squared / degrees) / max(white * bartlett, 1))
    kappa = max(np.sqrt(n) * abs(np.sum(a**3) * np.sum(eta**3)) / (nu * (a @ a)) ** 1.5, 1e-4)
    upper, lower = (6 / kappa * (np.cbrt(1 + kappa * end / 2) - 1) + kappa / 6 for end in (z, -z))
    return max(2 * norm.sf(z), norm.sf(upper) + norm.cdf(lower) * (kappa * z < 2))


def plain_verdict(cause, effect, period=0):
    of_cause, of_effect = transform_of(cause), transform_of(effect)
    x, y = null_model(cause, of_cause and (of_effect or of_cause), period), null_model(effect, of_effect, period)
    plan = {  # the single lags, the weight at lag 1 and its decay, and the weight of a window
        "innovation": (y.longest, 1, 1.5, 0.04),
        "value": (y.near, 0.3, 1.5, 0),
        "level": (0, 0, 0, 0.08),
        "surprise": (3, 0.4, 2.5, 0),
        "bend": (y.near, 0.3, 2.5, 0.005),
        "gate": (3, 0.3, 2.5, 0),
        "switch": (3, 0.05, 2.5, 0),
        "size": (y.near, 0.25, 2.5, 0),
        "sign": (3, 0.05, 2.5, 0),
    }
    tests = []
    for name, shape in doubly_selected(x, y).items():
        (lags, weight, decay, of_window), in_variance = plan[name], name in ("size", "sign")
        if in_variance and y.events:
            continue
        fit, before = y.variance if in_variance else y.mean, shape[:3].mean() * (name == "level" and x.unit_root)
        tests += [(weight * k**-decay, pvalue_of(lag(shape, k), lag(shape, 1), fit, y)) for k in range(1, lags + 1)]
        tests += [
            (of_window * np.sqrt(m), pvalue_of(mean, mean, fit, y)) for m, mean in windows(shape, y.longest, before)
        ]
    weights, pvalues = np.transpose(tests)
    return np.arctan2(1, weights @ (1 / np.tan(np.pi * np.minimum(pvalues, 0.99))) / weights.sum()) / np.pi
