"""Every ordered pair of a table's columns, alone or given the other series that matter."""
