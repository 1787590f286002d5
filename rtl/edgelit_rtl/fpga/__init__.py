"""The chips on FPGA boards: pin maps, clocking and a stand-in for the analog side."""
