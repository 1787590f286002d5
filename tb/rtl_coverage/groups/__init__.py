"""The cover groups. Importing a module registers its own."""

from . import backlights, easyscale, i2c, registers, tps61165, tps65154

__all__ = ["backlights", "easyscale", "i2c", "registers", "tps61165", "tps65154"]
