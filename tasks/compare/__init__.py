"""How a run differs from an earlier one."""
