"""The demand solver: how many tires a fleet uses, from the renewal equations. A simulator tests it."""
