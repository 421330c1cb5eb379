"""Optima that need no search: the ideal gas, and the reciprocal networks above it.

Each step costs O(N³). They know no wiring rules. docs/proofs.md has the method.
"""

from lpcsweep.energies.squared.direct.networks import direct_network, gas_at_top

__all__ = ["direct_network", "gas_at_top"]
