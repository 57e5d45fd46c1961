"""Okabe and Inoue (1994): KM₂O-Langevin equations, Test(S) and Test(CS)."""
