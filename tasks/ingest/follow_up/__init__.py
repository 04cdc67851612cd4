"""Read the tire records (the follow-up), and turn them into stays: the time or distance spent in each state."""
