"""The tables of decisions: overrides, sales_events, prices, stock and supply. Each row applies to a slice."""
