"""Rewards earned along a Markov renewal process (Sumita and Takahashi)."""
