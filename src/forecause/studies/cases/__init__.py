"""Pairs and panels whose truth is known, on which the tests are calibrated."""
