"""Demand of one fleet, whose vehicles and tires are each known. Start reading at ``state.py``, then ``solver.py``."""
