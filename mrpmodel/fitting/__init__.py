"""Sojourn distributions and transition probabilities from censored and truncated stays."""
