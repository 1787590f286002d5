from edgelit.base.records import Transfer
from edgelit.explain.transfers import describe_transfers
from edgelit_rtl.spec import CHIPS


def described(chip, *transfers):
    return describe_transfers(CHIPS[chip], [Transfer(0, *each) for each in transfers])


def test_registers_are_named_and_their_values_explained():
    assert described(
        "tps65154",
        (0x74, False, [0x03, 0x1F, 0x00], True),
        (0x28, False, [0x00, 0x37], True),
        (0x74, False, [0xFF, 0x80], True),
    ) == [
        "0x74 write AVDD = 0x1f (9.6 V); FSW1 = 0x00 (400 kHz)",
        "0x28 write VCOM = 0x37",
        "0x74 write CONTROL = 0x80 (RED: RAM, WED: save)",
    ]


def test_each_address_keeps_its_own_pointer_between_transfers():
    assert described(
        "tps65154",
        (0x74, False, [0x15], True),
        (0x28, False, [0x02], True),
        (0x74, True, [0x07, 0x00], True),
        (0x28, True, [0x00], True),
    ) == [
        "0x74 point to USER",
        "0x28 point to CR",
        "0x74 read USER = 0x07; register 0x16 = 0x00 (unmapped)",
        "0x28 read CR = 0x00 (write-only)",
    ]


def test_probes_refusals_and_other_devices():
    assert described(
        "tps61177a",
        (0x2C, False, [], True),
        (0x2C, False, [], False),
        (0x2D, True, [0x01, 0xFE], False),
        (0x2C, False, [0xA0, 0x03], True),
    ) == [
        "0x2c probe, acknowledged",
        "0x2c write, not acknowledged",
        "0x2d read 0x01 0xfe, not for this chip",
        "0x2c write MODE = 0x03 (undefined)",
    ]


def test_a_chip_at_another_address_still_has_its_registers():
    assert described("tps60251", (0x76, False, [0x02, 0x2A], True)) == [
        "0x76 write MAIN_DISP_CURRENT = 0x2a (IMAIN: 15 mA)"
    ]


def test_a_long_transfer_is_abridged_but_moves_the_pointer_all_the_way():
    long, after = described("tps60251", (0x77, True, [0] * 257, True), (0x77, True, [1], True))
    assert long.endswith("; and 225 more")
    assert after == "0x77 read SUB_DISP_CURRENT = 0x01 (ISUB: 0.1 mA)"
