"""docs/guides/python.md says what the code does."""

import re
from pathlib import Path

import pytest

from edgelit import Board
from edgelit.chips import describe
from edgelit_rtl.spec import CHIPS

PAGE = (Path(__file__).parents[2] / "docs" / "guides" / "python.md").read_text(encoding="utf-8")


def blocks(language):
    found = re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("number", range(len(blocks("python"))))
def test_example_runs(number):
    code = blocks("python")[number]
    assert "assert " in code
    exec(compile(code, "docs/guides/python.md", "exec"), {})


def test_the_eeprom_example_loads(tmp_path):
    path = tmp_path / "panel.json"
    path.write_text(blocks("json")[0])
    with Board("tps61177a", eeprom=path) as board:
        assert (board.eeprom["UVLO"], board.saves) == (2, 3)


def test_the_table_of_settings_is_current():
    rows = [
        f"| {chip.upper()} | `{each.name}` | {each.show(each.default)} | {each.doc} |"
        for chip in CHIPS
        for each in describe(chip).settings
    ]
    assert re.findall(r"^\| TPS\w+ \| `.*", PAGE, re.MULTILINE) == rows
