"""Forecasts from the series' backgrounds and the response, and their record out of sample."""
