"""From a forecast to a decision: what to order, and whether a retread plant can make what is to be sold."""
