"""The paper's energy, E = tr G C Gᵀ, and all that is known of it in closed form."""
