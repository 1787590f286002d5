"""What every other folder shares: the engine protocol, records, observers, units and errors."""
