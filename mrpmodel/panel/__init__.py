"""Forecasts of many series of sales from their own history, such as a company's by size, region and customer."""
