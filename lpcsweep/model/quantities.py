"""The squared energy and its derivatives, under the names that programs know them by."""

from lpcsweep.energies.squared.quantities import (
    energy,
    free_energy,
    gradient,
    hessian,
    hessian_product,
)
from lpcsweep.model.network import eigenvalues, entropy, off_diagonal, response_time

__all__ = [
    "eigenvalues",
    "energy",
    "entropy",
    "free_energy",
    "gradient",
    "hessian",
    "hessian_product",
    "off_diagonal",
    "response_time",
]
