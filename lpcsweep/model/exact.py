"""The squared energy's closed forms, under the names that programs know them by."""

from lpcsweep.energies.squared.exact import (
    circulant_ideal_gas,
    ideal_gas_bound,
    symmetric_energy,
    symmetric_entropy,
    symmetric_matrix,
    symmetric_weight,
    t_rb,
)

__all__ = [
    "circulant_ideal_gas",
    "ideal_gas_bound",
    "symmetric_energy",
    "symmetric_entropy",
    "symmetric_matrix",
    "symmetric_weight",
    "t_rb",
]
