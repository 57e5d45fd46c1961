"""What the commands do once their arguments are parsed. These modules are slow to import."""
