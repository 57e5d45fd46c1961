"""The KM₂O-Langevin recursion of Okabe and Inoue (1994)."""

from forecause.papers.okabe.langevin import (
    LangevinData,
    ar_coefficients,
    ar_order,
    covariances,
    forces,
    from_partial_correlations,
    from_white_noise,
    langevin_data,
    reconstruct,
    spectrum,
)

__all__ = [
    "LangevinData",
    "ar_coefficients",
    "ar_order",
    "covariances",
    "forces",
    "from_partial_correlations",
    "from_white_noise",
    "langevin_data",
    "reconstruct",
    "spectrum",
]
