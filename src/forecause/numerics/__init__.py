"""The arithmetic that the methods share."""
