"""Bai et al. (2017): tests that count how often two moments with similar pasts have similar futures."""
