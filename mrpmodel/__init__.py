"""Markov renewal processes, and the life of and demand for truck tires built on them."""
