"""The vehicles that tires run on: their cohorts, their lives, and the outlook past the last count."""
