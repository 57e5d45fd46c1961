"""Fetching, reading and preparing series."""
