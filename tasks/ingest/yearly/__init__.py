"""The tables of figures by period: registrations, tire_sales, activity and drivers."""
