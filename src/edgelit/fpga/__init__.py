"""Synthesis, placement and routing with the YoWASP tools."""
