"""Whether a verdict holds up under other reasonable choices. docs/robustness.md has the method."""
