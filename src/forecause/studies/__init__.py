"""Simulation studies, and the scorecard that sets our numbers beside the printed ones."""
