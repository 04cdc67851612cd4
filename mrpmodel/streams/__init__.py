"""Independent Markov renewal streams in equilibrium, and their superposition (Lam)."""
