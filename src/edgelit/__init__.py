"""Cycle-accurate models of four TI backlight chips."""
