import json

import pytest

from edgelit import Board, InputError

CELLS = {"MODE": 1, "CS": 9, "UVLO": 3, "FREQ": 1, "SR": 0, "ILIM": 0}
GOOD = {"format": 1, "chip": "tps61177a", "saves": 7, "registers": CELLS}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "panel.json"


def text(**changes):
    return json.dumps(GOOD | changes, indent=2)


def test_a_save_is_stored_when_it_completes_and_loaded_by_the_next_run(path):
    with Board("tps65154", eeprom=path) as board:
        board.power_up()
        board.i2c.write(0x74, [0x03, 0x1F])
        board.i2c.write(0x74, [0xFF, 0x80])
        board.sleep(49e-3)
        assert not path.exists()
        board.sleep(1e-3)
        assert json.loads(path.read_text())["registers"]["AVDD"] == 0x1F
        board.i2c.write(0x28, [0x00, 0x37])
        board.finish_saves()
    stored = json.loads(path.read_text())
    assert (stored["format"], stored["chip"], stored["saves"]) == (1, "tps65154", 2)
    assert list(path.parent.iterdir()) == [path]
    with Board("tps65154", eeprom=path) as board:
        board.power_up()
        assert (board.rails["avdd"], board.registers["VCOM"], board.saves) == (9.6, 0x37, 2)


def test_a_save_cut_short_leaves_the_file(path):
    path.write_text(text())
    with Board("tps61177a", eeprom=path) as board:
        board.power_up()
        board.i2c.write(0x2C, [0xA1, 0])
        board.i2c.write(0x2C, [0xFF, 0x80])
        board.sleep(49e-3)
        board.supply(0)
        board.finish_saves()
        assert (board.eeprom, board.saves) == (CELLS, 7)
    assert path.read_text() == text()


@pytest.mark.parametrize(
    "raw",
    [
        text().encode("utf-8-sig"),
        text().replace("\n", "\r\n").encode("utf-16"),
        text(chip="TPS61177A").replace('"CS": 9', '"cs": "0x09"').encode(),
    ],
)
def test_a_file_is_read_as_people_save_it(path, raw):
    path.write_bytes(raw)
    with Board("tps61177a", eeprom=path) as board:
        assert board.eeprom == CELLS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", ":1: the file is empty"),
        (text()[:60], ":5: this is not JSON"),
        ("[1]", "not an EEPROM file"),
        pytest.param("[" * 100_000, "not an EEPROM file", id="deep"),
        (text(format=2, registers=None), "a newer edgelit wrote it"),
        (text(format=True), "the format must be a whole number"),
        (text(chip="tps65154"), "of a 'tps65154', not of a tps61177a"),
        (text(registers=[]), "must map names to values"),
        (text(registers=CELLS | {"AVDD": 1}), "unknown register 'AVDD'"),
        (text(registers={"MODE": 1}), "the register CS is missing"),
        (text(registers=CELLS | {"CS": 16}), "CS holds 0 to 15, not 16"),
        (text(registers=CELLS | {"CS": -1}), "CS must be a whole number"),
        (text(registers=CELLS | {"CS": 1.5}), "CS must be a whole number"),
        (text(registers=CELLS | {"cs": 1}), "'cs' is given twice"),
        (text(saves=None), "the count of saves"),
        (text(note="mine"), "unknown key 'note'"),
    ],
)
def test_a_bad_file_is_refused_and_left(path, content, cause):
    path.write_text(content)
    with pytest.raises(InputError, match=rf"panel\.json.*{cause}"):
        Board("tps61177a", eeprom=path)
    assert path.read_text() == content


def test_a_path_that_cannot_work_is_refused_at_the_start(path):
    for chip, options, cause in [
        ("tps60251", {"eeprom": path}, "has no EEPROM"),
        ("tps65154", {"eeprom": path / "panel.json"}, "there is no folder"),
        ("tps65154", {"eeprom": path.parent}, "it is a folder"),
        ("tps65154", {"eeprom": path, "vcd": path}, "cannot hold both"),
    ]:
        with pytest.raises(InputError, match=cause):
            Board(chip, **options)
    assert list(path.parent.iterdir()) == []
