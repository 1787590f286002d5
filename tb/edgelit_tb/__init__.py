"""cocotb drivers, monitors and scoreboards."""
