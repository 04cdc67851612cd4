"""From an input folder to checked tables."""
