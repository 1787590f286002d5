"""All that the host knows of the TPS61162D."""
