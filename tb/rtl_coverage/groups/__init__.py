"""The cover groups. Importing a module registers its own."""

from . import backlights, easyscale, i2c, registers, tps65154

__all__ = ["backlights", "easyscale", "i2c", "registers", "tps65154"]
