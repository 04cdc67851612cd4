"""The steps of a run. All I/O is here."""
