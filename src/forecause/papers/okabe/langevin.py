"""KM₂O-Langevin data, forces and reconstruction (Okabe and Inoue 1994, sections 2 and 3).

Series are times × d, and covariances are lags × d × d. Further axes in front are a batch.
"""

from dataclasses import dataclass

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Floats


@dataclass(frozen=True)
class LangevinData:
    """X(±n) = −Σₖ γ±(n, k)·X(±k) + ν±(±n) over k < n, where the force ν±(±n) has covariance V±(n).

    `gamma_forward[n]` is n × d × d and holds γ₊(n, k) at k. `variance_forward[n]` is V₊(n).
    """

    gamma_forward: tuple[Floats, ...]
    gamma_backward: tuple[Floats, ...]
    variance_forward: tuple[Floats, ...]
    variance_backward: tuple[Floats, ...]

    @property
    def order(self) -> int:
        return len(self.gamma_forward) - 1

    @property
    def delta_forward(self) -> Floats:
        """The partial correlations δ₊(n) = γ₊(n, 0), for n from 1."""
        return np.stack([gamma[..., 0, :, :] for gamma in self.gamma_forward[1:]], axis=-3)

    @property
    def delta_backward(self) -> Floats:
        return self.reversed().delta_forward

    def reversed(self) -> "LangevinData":
        """The data of the same series with time running backward."""
        return LangevinData(self.gamma_backward, self.gamma_forward, self.variance_backward, self.variance_forward)

    def extended(self, delta: Floats) -> "LangevinData":
        """One order more, given its δ₊: the fluctuation-dissipation theorem (2.11 to 2.13)."""
        forward, backward = self.variance_forward[-1], self.variance_backward[-1]
        delta_back = solved(forward, delta @ backward).mT

        def gammas(own: Floats, other: Floats, partial: Floats) -> Floats:
            # As one wide matrix, all lags take a single product.
            *batch, lags, d, _ = other.shape
            wide = partial @ other[..., ::-1, :, :].swapaxes(-3, -2).reshape(*batch, d, lags * d)
            change = wide.reshape(*batch, d, lags, d).swapaxes(-3, -2)
            return np.concatenate([partial[..., None, :, :], own + change], axis=-3)

        ahead, behind = self.gamma_forward[-1], self.gamma_backward[-1]
        return LangevinData(
            (*self.gamma_forward, gammas(ahead, behind, delta)),
            (*self.gamma_backward, gammas(behind, ahead, delta_back)),
            (*self.variance_forward, forward - delta @ backward @ delta.mT),
            (*self.variance_backward, backward - delta_back @ forward @ delta_back.mT),
        )


def solved(matrix: Floats, right: Floats) -> Floats:
    return right / matrix if matrix.shape[-1] == 1 else np.linalg.solve(matrix, right)  # LAPACK is slow on numbers


def _order_zero(variance: Floats) -> LangevinData:
    nothing = np.empty((*variance.shape[:-2], 0, *variance.shape[-2:]))
    return LangevinData((nothing,), (nothing,), (variance,), (variance,))


def _require_positive(data: LangevinData) -> LangevinData:
    first, last = data.variance_forward[0], data.variance_forward[-1]
    rounding = 1e-12 * np.einsum("...ii", first)[..., None, None] * np.eye(first.shape[-1])
    try:
        positive = bool(np.isfinite(np.linalg.cholesky(last - rounding)).all())
    except np.linalg.LinAlgError:
        positive = False
    if not positive:
        raise InputError(
            f"The covariance of the force is singular at order {data.order}: one series is an exact linear "
            "function of the others or of the past. Leave it out, or lower the degree."
        )
    return data


def covariances(series: Floats, lags: int) -> Floats:
    """The sample covariance function R(n) = Cov(X(t + n), X(t)), with divisor T (4.2).

    Parameters
    ----------
    series : ndarray
        Times × d.
    lags : int
        The largest n.

    Returns
    -------
    ndarray
        R(0) to R(lags), as (lags + 1) × d × d.

    Examples
    --------
    >>> import numpy as np
    >>> covariances(np.array([[1.0], [-1], [1], [-1]]), 1).ravel().tolist()
    [1.0, -0.75]
    """
    centred = series - series.mean(axis=-2, keepdims=True)
    rows = series.shape[-2]
    return np.stack([centred[..., n:, :].mT @ centred[..., : rows - n, :] for n in range(lags + 1)], axis=-3) / rows


def langevin_data(covariance: Floats) -> LangevinData:
    """The forward and backward equations that a covariance function implies (2.16).

    Parameters
    ----------
    covariance : ndarray
        R(0), R(1) and so on, as `covariances` gives them.

    Returns
    -------
    LangevinData
        The coefficients γ, the partial correlations δ and the forces' covariances V, at every order.

    Examples
    --------
    >>> import numpy as np
    >>> langevin_data(np.array([1, 0.5, 0.25]).reshape(3, 1, 1)).delta_forward.ravel().round(9) + 0
    array([-0.5,  0. ])
    """
    data = _require_positive(_order_zero(covariance[..., 0, :, :]))
    for n in range(1, covariance.shape[-3]):
        unexplained = covariance[..., n, :, :] + (data.gamma_forward[-1] @ covariance[..., 1:n, :, :]).sum(axis=-3)
        data = _require_positive(data.extended(-solved(data.variance_backward[-1], unexplained.mT).mT))
    return data


def from_partial_correlations(variance: Floats | float, deltas: Floats) -> LangevinData:
    """The equations that a variance and some partial correlations determine (2.17).

    Parameters
    ----------
    variance : ndarray or float
        The d × d covariance V of the series, or a number for a single series.
    deltas : ndarray or sequence of float
        δ₊(1), δ₊(2) and so on. Their sign is opposite to that of the usual partial autocorrelations.

    Returns
    -------
    LangevinData
        Of as high an order as there are `deltas`.

    Examples
    --------
    >>> from_partial_correlations(1, [-0.5]).variance_forward[1].item()
    0.75
    """
    data = _require_positive(_order_zero(np.atleast_2d(np.asarray(variance, dtype=float))))
    for delta in np.asarray(deltas, dtype=float):
        data = _require_positive(data.extended(np.atleast_2d(delta)))
    return data


def _dissipation(data: LangevinData, series: Floats, n: int) -> Floats:
    order = min(n, data.order)
    return np.einsum("...kij,...kj->...i", data.gamma_forward[order], series[..., n - order : n, :])


def forces(series: Floats, data: LangevinData, *, backward: bool = False) -> Floats:
    """The random force, or prediction error, at each time (4.7). Past the data's order, its last equation goes on.

    Parameters
    ----------
    series : ndarray
        Times × d, with mean 0.
    data : LangevinData
        From `langevin_data` or `from_partial_correlations`.
    backward : bool, default False
        Whether time runs from the last row to the first. The rows keep their order.

    Returns
    -------
    ndarray
        The forces, in the shape of `series`.

    Examples
    --------
    >>> import numpy as np
    >>> data = from_partial_correlations(1, [-0.5])  # X(n) = 0.5·X(n − 1) + noise, with variance 1
    >>> forces(np.ones((3, 1)), data).ravel().tolist()
    [1.0, 0.5, 0.5]
    """
    if backward:
        return forces(series[..., ::-1, :], data.reversed())[..., ::-1, :]
    return series + np.stack([_dissipation(data, series, n) for n in range(series.shape[-2])], axis=-2)


def reconstruct(force: Floats, data: LangevinData, *, backward: bool = False) -> Floats:
    """The series that has these forces: the inverse of `forces` (2.10).

    Parameters
    ----------
    force : ndarray
        Times × d.
    data : LangevinData
        From `langevin_data` or `from_partial_correlations`.
    backward : bool, default False
        Whether time runs from the last row to the first. The rows keep their order.

    Returns
    -------
    ndarray
        The series, in the shape of `force`.

    Examples
    --------
    >>> import numpy as np
    >>> data = from_partial_correlations(1, [-0.5])  # X(n) = 0.5·X(n − 1) + noise, with variance 1
    >>> reconstruct(np.array([[1], [0], [0]]), data).ravel().tolist()
    [1.0, 0.5, 0.25]
    """
    if backward:
        return reconstruct(force[..., ::-1, :], data.reversed())[..., ::-1, :]
    series = np.array(force, dtype=float)
    for n in range(series.shape[-2]):
        series[..., n, :] -= _dissipation(data, series, n)
    return series


def from_white_noise(noise: Floats, data: LangevinData) -> Floats:
    """A series that is stationary from its first row (4.20).

    Parameters
    ----------
    noise : ndarray
        Times × d, uncorrelated and with variance 1.
    data : LangevinData
        From `langevin_data` or `from_partial_correlations`.

    Returns
    -------
    ndarray
        The series, in the shape of `noise`.

    Examples
    --------
    >>> import numpy as np
    >>> data = from_partial_correlations(1, [-0.5])  # X(n) = 0.5·X(n − 1) + noise, with variance 1
    >>> from_white_noise(np.random.default_rng(0).standard_normal((100, 1)), data).shape
    (100, 1)
    """
    orders = np.minimum(np.arange(noise.shape[-2]), data.order)
    scales = np.linalg.cholesky(np.stack(data.variance_forward, axis=-3))[..., orders, :, :]
    return reconstruct((scales @ noise[..., None])[..., 0], data)


def ar_order(data: LangevinData, tolerance: float = 1e-8) -> int:
    """The order K past which every partial correlation δ₊(n) vanishes (Theorem 3.1).

    Parameters
    ----------
    data : LangevinData
        From `langevin_data` or `from_partial_correlations`.
    tolerance : float, default 1e-8
        A δ within this of zero counts as zero. For a standardised sample of T rows, take about 3/√T.

    Returns
    -------
    int
        K, which is 0 for white noise.

    Examples
    --------
    >>> ar_order(from_partial_correlations(1, [0.6, -0.3, 0]))
    2
    """
    orders = range(1, data.order + 1)
    return max((n for n in orders if np.abs(data.gamma_forward[n][..., 0, :, :]).max() > tolerance), default=0)


def ar_coefficients(data: LangevinData, order: int) -> Floats:
    """The coefficients of the autoregression X(n) = Σ A(k)·X(n − k) + noise (3.16).

    Parameters
    ----------
    data : LangevinData
        From `langevin_data` or `from_partial_correlations`.
    order : int
        The number of lags, K.

    Returns
    -------
    ndarray
        A(1) to A(K), as K × d × d.

    Examples
    --------
    >>> ar_coefficients(from_partial_correlations(1, [-0.5]), 1).item()
    0.5
    """
    return -data.gamma_forward[order][..., ::-1, :, :]


def spectrum(data: LangevinData, frequencies: Floats, order: int | None = None) -> Floats:
    """The spectral density P(e^iθ)⁻¹·V₊(K)·P(e^iθ)⁻ᴴ / 2π (3.29).

    The paper leaves out the 2π. With it, the density integrates over (−π, π] to R(0).

    Parameters
    ----------
    data : LangevinData
        From `langevin_data` or `from_partial_correlations`.
    frequencies : ndarray
        The values of θ, in radians.
    order : int, optional
        The order K of the autoregression. By default, the data's.

    Returns
    -------
    ndarray
        A complex d × d matrix for each frequency.

    Examples
    --------
    >>> import numpy as np
    >>> data = from_partial_correlations(1, [-0.5])  # X(n) = 0.5·X(n − 1) + noise, with variance 1
    >>> round(2 * np.pi * spectrum(data, np.array([0.0])).real.item(), 6)
    3.0
    """
    order = data.order if order is None else order
    variance = data.variance_forward[order]
    powers = np.exp(1j * np.outer(frequencies, np.arange(1, order + 1)))
    transfer = np.linalg.inv(np.eye(len(variance)) - np.einsum("fk,kij->fij", powers, ar_coefficients(data, order)))
    return transfer @ variance @ transfer.conj().mT / (2 * np.pi)
