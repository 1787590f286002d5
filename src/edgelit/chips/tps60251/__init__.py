"""All that the host knows of the TPS60251."""
