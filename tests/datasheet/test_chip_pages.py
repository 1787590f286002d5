import pytest
from chip_pages import generated_files

from edgelit_rtl.spec import CHIPS


@pytest.mark.parametrize("chip", CHIPS)
def test_tables_and_plot_are_current(chip):
    for path, expected in generated_files(chip, check=False).items():
        advice = "run `.venv/bin/python tests/datasheet/chip_pages.py`"
        assert path.read_text(encoding="utf-8") == expected, advice
