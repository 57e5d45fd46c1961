"""From an address or the mirror folder to a checked file on disk."""
