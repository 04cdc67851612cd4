"""The life of one tire."""
