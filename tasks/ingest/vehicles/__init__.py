"""The table vehicles: one fleet, listed or inferred from its follow-up, in place of registrations."""
