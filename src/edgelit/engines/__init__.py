"""Engines: the reference model and the RTL on two simulators, behind one protocol."""
