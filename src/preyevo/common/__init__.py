"""Private helpers that every layer uses."""
