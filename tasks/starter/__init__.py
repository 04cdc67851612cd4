"""Input folders for a new user to start from."""
