"""From one tire to a market: the fleet, the demand process, and what sales say about them."""
