"""From the parameters to the tables of a run."""
