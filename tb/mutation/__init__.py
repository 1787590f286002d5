"""`make mutate`: faults seeded in each chip's netlist and source, and run against its bench."""
