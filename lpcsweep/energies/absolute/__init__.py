"""E = Σ ⟨|x_i|⟩, which sees more of the inputs than their correlations."""
