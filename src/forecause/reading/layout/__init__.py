"""From rows of cells to named series: where the table is, and which way it runs."""
