# A standard cocotb Makefile: run `make`, or `make SIM=verilator`.
SIM ?= icarus
TOPLEVEL_LANG = verilog
VERILOG_SOURCES = $(abspath tps60251.v backlight_init.v board.sv)
COCOTB_TOPLEVEL = board
COCOTB_TEST_MODULES = test_backlight_init

include $(shell python -m edgelit_tb)
include $(shell cocotb-config --makefiles)/Makefile.sim

$(abspath tps60251.v):
	edgelit export tps60251 --clock 12MHz -o $@

clean::
	$(RM) tps60251.v results.xml
