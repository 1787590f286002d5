import subprocess
from pathlib import Path

import pytest
from systemrdl import RDLCompiler
from systemrdl.node import RegNode

from edgelit_rtl.spec import CHIPS

MACROS = {
    "TPS65154_I2C_ADDRESS": 0x74,
    "TPS65154_VCOM_I2C_ADDRESS": 0x28,
    "TPS65154_REG_AVDD": 0x03,
    "TPS65154_AVDD_DEFAULT": 0x0F,
    "TPS65154_AVDD_9P6V": 0x1F,
    "TPS65154_VGL_MINUS_6V": 0x05,
    "TPS65154_VDET_3V": 0x0B,
    "TPS65154_CONFIG_ADIS_MASK": 0x80,
    "TPS65154_CONFIG_DMODE_PHASE_SHIFT": 0x02,
    "TPS61177A_REG_UVLO": 0xA2,
    "TPS61177A_CS_30MA": 0x0F,
    "TPS61162D_EASYSCALE_ADDRESS": 0x8F,
    "TPS61162D_CODE_MASK": 0x1FF,
    "TPS60251_AUX_DISP_CURRENT_IAUX_SHIFT": 2,
    "TPS60251_MAIN_DISP_CURRENT_IMAIN_25P5MA": 0x3F,
}


@pytest.mark.needs("cc")
def test_the_headers_compile_together_and_hold_the_datasheets_values(edgelit):
    for chip in CHIPS:
        assert edgelit("regs", chip, "--format", "C", "-o", f"{chip}.h").stdout == ""
        assert Path(f"{chip}.h").read_bytes().isascii()
    lines = [f'#include "{chip}.h"' for chip in CHIPS] * 2
    lines += [f'_Static_assert({name} == {value}, "{name}");' for name, value in MACROS.items()]
    Path("use.c").write_text("\n".join(lines) + "\n")
    flags = ("-std=c11", "-Wall", "-Wextra", "-Werror", "-pedantic", "-fsyntax-only")
    assert subprocess.run(["cc", *flags, "use.c"]).returncode == 0


@pytest.mark.parametrize(
    ("chip", "count", "name", "address", "fields"),
    [
        ("tps65154", 25, "AVDD", 0x03, [("AVDD", 4, 0, 0x0F)]),
        ("tps65154", 25, "CR", 0x102, [("SEL", 7, 7, 0)]),
        ("tps61177a", 7, "UVLO", 0xA2, [("UVLO", 2, 0, 3)]),
        ("tps61162d", 1, "CODE", 0x00, [("CODE", 8, 0, 511)]),
        ("tps60251", 4, "AUX_DISP_CURRENT", 0x03, [("MODE", 1, 0, 0), ("IAUX", 7, 2, 0)]),
    ],
)
def test_systemrdl_is_accepted(edgelit, chip, count, name, address, fields):
    edgelit("regs", chip, "--format", "rdl", "-o", "map.rdl")
    compiler = RDLCompiler()
    compiler.compile_file("map.rdl")
    nodes = compiler.elaborate().top.descendants()
    registers = {node.inst_name: node for node in nodes if isinstance(node, RegNode)}
    assert (len(registers), registers[name].absolute_address) == (count, address)
    assert [
        (each.inst_name, each.msb, each.lsb, each.get_property("reset"))
        for each in registers[name].fields()
    ] == fields


def test_markdown_folds_even_steps_and_repeats(edgelit):
    text = edgelit("regs", "tps65154", "--format", "markdown").stdout
    assert "| 0x03 | AVDD | 4:0 | 0x0f (8 V) | RW, EEPROM |" in text
    assert "0: UVLO; 1-11: 2 to 3 V in steps of 0.1; 12-15: 3 V |" in text


@pytest.mark.parametrize("chip", CHIPS)
def test_the_table_has_every_register_within_80_columns(edgelit, chip):
    lines = edgelit("regs", chip).stdout.splitlines()
    assert max(map(len, lines)) <= 80
    named = [line.split()[1] for line in lines if line.startswith("  0x")]
    assert named == [register.name for register in CHIPS[chip].registers]


def test_an_unknown_format_is_refused(edgelit):
    outcome = edgelit("regs", "tps65154", "--format", "pdf")
    assert outcome.exit_code == 2
    assert outcome.stderr == "unknown format 'pdf'; use table, c, rdl or markdown\n"
