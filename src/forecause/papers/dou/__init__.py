"""Dou (2021): conditional heteroscedastic autoregressive nonlinear (CHARN) models."""
