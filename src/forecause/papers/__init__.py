"""The three papers, each with its tests, its study, its figures, its tables and its findings; and their scorecard."""
