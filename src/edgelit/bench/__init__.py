"""The board around a chip: surroundings, bus controllers, scripts and measurements."""
