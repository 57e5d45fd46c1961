"""Tests that count how often two moments with similar pasts have similar futures."""
