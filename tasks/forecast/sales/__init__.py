"""The forecast that starts from sales: a company's, or a market's for which no vehicles are given."""
