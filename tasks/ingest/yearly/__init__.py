"""The tables by year: registrations, tire_sales and activity."""
