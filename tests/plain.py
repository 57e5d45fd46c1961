"""The formulas as the papers print them, slow and simple, to hold the fast code to."""

import numpy as np


def scaled(values):
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    return (values - values.mean(axis=0)) / values.std(axis=0)


def lag_matrix(values, lags):
    values = np.asarray(values).reshape(len(values), -1)
    return np.hstack([values[lags - k : len(values) - k] for k in range(1, lags + 1)])


def residuals(response, design):
    return response - design @ np.linalg.lstsq(design, response, rcond=None)[0]


def nearness(cause, effect, lags, cause_lags, leads, radius):
    """Whether each pair of times is near, in the four spaces of C₁ to C₄."""
    times = range(max(*lags, *cause_lags), len(effect) - max(leads) + 1)

    def near(series, windows):
        points = np.array([[series[t + k, i] for i, window in enumerate(windows) for k in window] for t in times])
        return np.abs(points[:, None] - points[None]).max(axis=2) <= radius

    own = near(effect, [range(-lag, 0) for lag in lags])
    other = near(cause, [range(-lag, 0) for lag in cause_lags])
    lead = near(effect, [range(lead) for lead in leads])
    return np.array([own & other & lead, own & other, own & lead, own])


def long_run(u, bandwidth):
    n = len(u)
    gamma = [u[k:] @ u[: n - k] / (n - k) for k in range(bandwidth)]
    return gamma[0] + 2 * sum((1 - k / bandwidth) * gamma[k] for k in range(1, bandwidth))


def gradient(c):
    return np.array([1 / c[1], -c[0] / c[1] ** 2, -1 / c[3], c[2] / c[3] ** 2])


def bwz(near, length):
    n = near.shape[1]
    shares = (near.sum(axis=2) - 1) / (n - 1)
    c = shares.mean(axis=1)
    variance = 4 * long_run(gradient(c) @ (shares - c[:, None]), int(length**0.25))
    return np.sqrt(n) * (c[0] / c[1] - c[2] / c[3]) / np.sqrt(variance)


def diks_panchenko(near, length):
    n = near.shape[1]
    xyz, xy, yz, y = (near & ~np.eye(n, dtype=bool)) / n
    c_xyz, c_xy, c_yz, c_y = (space.sum(axis=1) for space in (xyz, xy, yz, y))
    g = c_xyz * c_y - c_xy * c_yz
    r = (g + y @ c_xyz + xyz @ c_y - yz @ c_xy - xy @ c_yz) / 3
    return np.sqrt(n) * g.mean() / np.sqrt(9 * long_run(r - g.mean(), int(length**0.25)))


def covariance(series, n):
    if n < 0:
        return covariance(series, -n).T
    return series[n:].T @ series[: len(series) - n] / len(series)


def block_toeplitz(series, size):
    """The covariance of X(0), …, X(size − 1), stacked."""
    return np.block([[covariance(series, i - j) for j in range(size)] for i in range(size)])


def stationarity_rates(data):
    """Test(S), with the forces from a Cholesky factor and the criteria in loops."""
    series = scaled(data)
    rows, d = series.shape
    m = int(3 * np.sqrt(rows) / d) - 1
    size, factor = d * (m + 1), np.linalg.cholesky(block_toeplitz(series, m + 1))
    reach, verdicts = int(2 * np.sqrt(size)) - 1, []
    for i in range(rows - m):
        xi = np.linalg.solve(factor, series[i : i + m + 1].ravel())
        pairs = []
        for n in range(1, reach + 1):
            for start in range(reach - n + 1):
                odd = sum(k // n % 2 for k in range(start, size - n))
                total = sum(xi[k] * xi[k + n] for k in range(start, size - n))
                pairs.append(abs(total) / (np.sqrt(odd) + np.sqrt(size - n - start - odd)) < 1.96)
        spread = np.sum(xi**2 - 1) / np.sqrt(np.sum((xi**2 - 1) ** 2))
        verdicts.append((np.sqrt(size) * abs(xi.mean()) < 1.96, abs(spread) < 2.2414, np.mean(pairs) >= 0.9))
    return np.mean(verdicts, axis=0)
