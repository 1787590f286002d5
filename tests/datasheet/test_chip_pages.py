import pytest

from edgelit_rtl.spec import CHIPS
from tests.datasheet.chip_pages import generated_files


@pytest.mark.parametrize("chip", CHIPS)
def test_tables_and_plot_are_current(chip):
    for path, expected in generated_files(chip, check=False).items():
        advice = "run `.venv/bin/python -m tests.datasheet.chip_pages`"
        assert path.read_text(encoding="utf-8") == expected, advice
