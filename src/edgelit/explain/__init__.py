"""A run in words: events, transfers, and why the panel is dark."""
