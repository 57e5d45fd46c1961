"""Run the tests that a config or a command asks for, and store their results."""
