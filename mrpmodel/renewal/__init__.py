"""Markov renewal processes on any state space."""
