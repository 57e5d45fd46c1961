"""What the Snakemake workflow needs from Python: its plan, its jobs, and a safe start and end."""
