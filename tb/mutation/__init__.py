"""`make mutate`: seeded faults in each chip's netlist, run against its bench and its proof."""
