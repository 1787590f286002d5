# A standard cocotb Makefile: run `make`. No HDL of edgelit's is compiled.
SIM ?= ghdl
TOPLEVEL_LANG = vhdl
VHDL_SOURCES = $(abspath panel_setup.vhd board.vhd)
COCOTB_TOPLEVEL = board
COCOTB_TEST_MODULES = test_panel_setup

include $(shell cocotb-config --makefiles)/Makefile.sim

clean::
	$(RM) panel.html
