"""The ideal gas of three units, under the names that programs know it by."""

from lpcsweep.energies.squared.three_units import ideal_gas_matrices, ideal_gas_range

__all__ = ["ideal_gas_matrices", "ideal_gas_range"]
