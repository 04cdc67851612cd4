"""The one path from a market and its sales to a forecast, and how wrong that forecast may be."""
