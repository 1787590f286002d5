"""All that the host knows of the TPS65154."""
