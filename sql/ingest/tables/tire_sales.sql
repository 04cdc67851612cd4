-- One row per series and period of the tire sales in the input, by month where the input has months.
CREATE TABLE tire_sales (
    year INTEGER NOT NULL,
    region VARCHAR,
    tire_group VARCHAR,
    product VARCHAR,
    channel VARCHAR,
    tires DOUBLE NOT NULL,
    month INTEGER,
    months INTEGER NOT NULL,
    scope VARCHAR NOT NULL,
    item VARCHAR,
    customer VARCHAR,
    amount DOUBLE
);
COMMENT ON TABLE tire_sales IS 'One row per series and period of the tire sales in the input, by month where the input has months';
COMMENT ON COLUMN tire_sales.year IS 'Calendar year';
COMMENT ON COLUMN tire_sales.region IS 'Null: the sum over all regions';
COMMENT ON COLUMN tire_sales.tire_group IS 'Null: the sum over all tire groups';
COMMENT ON COLUMN tire_sales.product IS 'new or retread; null: both';
COMMENT ON COLUMN tire_sales.channel IS 'original or replacement; null: both';
COMMENT ON COLUMN tire_sales.tires IS 'Tires sold in the period, net of returns';
COMMENT ON COLUMN tire_sales.month IS 'First month of the period, 1 to 12; null: the whole year';
COMMENT ON COLUMN tire_sales.months IS 'Length of the period in months. Those of a whole year add up to 12.';
COMMENT ON COLUMN tire_sales.scope IS 'market, or own for the company''s sales, which are part of the market''s';
COMMENT ON COLUMN tire_sales.item IS 'Brand, pattern or article of own sales; null: the sum over all items';
COMMENT ON COLUMN tire_sales.customer IS 'Customer of own sales; null: the sum over all customers';
COMMENT ON COLUMN tire_sales.amount IS 'Net value of the tires of own sales, in the currency of the input; null: not given';
