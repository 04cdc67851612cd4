"""Tirecast forecasts demand for new and retread truck tires."""
