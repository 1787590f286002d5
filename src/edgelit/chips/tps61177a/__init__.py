"""All that the host knows of the TPS61177A."""
