"""The statistics of sales: what observed sales say about the tire model and about the level of demand."""
