"""The register pointer, the register file, the EEPROM controller and the VCOM registers."""

from itertools import product

from edgelit_rtl.spec import tps60251, tps61177a
from harness import FAST, Suite

suite = Suite(__name__)
POINTER = suite.core("RegisterPointer")
FILE = suite.core("RegisterFile", registers=tps60251.REGISTERS)
EEPROM = suite.core(
    "Eeprom", timing=FAST, registers=tps61177a.SETTINGS, control=tps61177a.CONTROL, image={"CS": 9}
)
VCOM = suite.core("Vcom", timing=FAST, initial=0x21)

#: 50 ms at this speedup, in cycles, for tests that give every cycle a tick.
SAVE = 100
SUPPLIES = ("powered", "save_ok")


async def write(b, address, value):
    b.set(address=address, wdata=value)
    await b.strobe(write=1)


async def read(b, address):
    await b.step(2, address=address)
    return b["rdata"]


async def power_cycle(b):
    await b.step(powered=0)
    await b.step(10, powered=1, save_ok=1, tick=1)


async def start_save(b):
    await write(b, 0xFF, 0x80)
    return await b.strobe(stop=1)


@suite.test(POINTER)
async def pointer_is_set_by_the_first_byte_and_wraps_from_ff_to_00(b):
    await b.step(enable=1, selected=1)
    await b.strobe(addressed=1)
    for byte in (0xFE, 1, 2, 3):
        b.set(rx_data=byte)
        await b.strobe(received=1)
        await b.step(2)
    assert [b.value_at("pointer", cycle) for cycle, _ in b.pulses("write")] == [0xFE, 0xFF, 0x00]
    await b.strobe(addressed=1)
    await b.strobe(sent=1)
    assert b["pointer"] == 0x02


@suite.test(POINTER)
async def random_pointer_inputs_match_the_model(b):
    for _ in range(1500):
        strobes = dict.fromkeys(("addressed", "received", "sent"), 0)
        strobes.update(b.rng.choice(({}, {"addressed": 1}, {"sent": 1}, *[{"received": 1}] * 2)))
        await b.step(
            enable=b.rng.choice(b.MOSTLY),
            selected=b.rng.choice((0, 1, 1)),
            rx_data=b.rng.choice((0xFF, b.rng.randrange(256))),
            **strobes,
        )


@suite.test(FILE)
async def file_masks_writes_and_clear_wins_over_a_write(b):
    for address in range(5):
        await write(b, address, 0xFF)
    assert [await read(b, address) for address in range(5)] == [0x7F, 0x3F, 0x3F, 0xFF, 0x00]
    await b.strobe(clear=1, write=1, address=3)
    assert [await read(b, address) for address in range(4)] == [0, 0, 0, 0]


@suite.test(FILE)
async def random_file_inputs_match_the_model(b):
    addresses = (0, 1, 2, 3) * 4 + (4, 8, 16, 32, 64, 128, 255)
    await b.shake(1000, gaps=(1, 1, 2), clear=b.RARELY, address=addresses)


@suite.test(EEPROM)
async def eeprom_loads_its_image_before_it_is_ready(b):
    start = await b.step(10, powered=1)
    assert b.changes("ready") == [(start + 8, 1)]
    assert [await read(b, 0xA0 + index) for index in range(7)] == [1, 9, 3, 1, 0, 0, 0]


@suite.test(EEPROM)
async def wed_reads_1_from_the_write_until_the_save_is_done(b):
    await power_cycle(b)
    await write(b, 0xFF, 0x80)
    await b.step(2 * SAVE)
    assert (await read(b, 0xFF), b["saving"]) == (0x80, 0)
    start = await b.strobe(stop=1)
    await b.step(SAVE - 10)
    assert await read(b, 0xFF) == 0x80
    await b.step(10)
    assert await read(b, 0xFF) == 0x00
    assert b.pulses("saved") == [(start + SAVE + 1, 1)]


@suite.test(EEPROM)
async def save_takes_ram_as_it_was_at_the_stop_and_red_shows_it(b):
    await power_cycle(b)
    await write(b, 0xA1, 0x0C)
    await start_save(b)
    await b.step(10)
    await write(b, 0xA1, 0x03)
    await b.step(SAVE)
    assert await read(b, 0xA1) == 0x03
    await write(b, 0xFF, 0x01)
    assert await read(b, 0xA1) == 0x0C


@suite.test(EEPROM)
async def cut_at_any_cycle_of_a_save_leaves_the_old_image_or_the_new_whole(b):
    async def image():
        return [await read(b, 0xA0 + index) for index in range(6)]

    await power_cycle(b)
    for delay, cut in b.sample(product(range(SAVE + 3), SUPPLIES), icarus=12):
        old = await image()
        new = [value ^ 1 for value in old]
        for index, value in enumerate(new):
            await write(b, 0xA0 + index, value)
        await start_save(b)
        await b.step(delay)
        await b.step(10, **{cut: 0})
        await power_cycle(b)
        assert await image() == (new if delay >= SAVE else old), f"cut after {delay} cycles"


@suite.test(EEPROM)
async def second_save_at_any_cycle_near_the_end_of_the_first_is_kept(b):
    for value, delay in enumerate(range(SAVE - 8, SAVE + 3)):
        await power_cycle(b)
        await start_save(b)
        await b.step(delay)
        await write(b, 0xA1, value)
        await start_save(b)
        await b.step(SAVE + 1)
        await power_cycle(b)
        assert await read(b, 0xA1) == value


@suite.test(EEPROM)
async def random_eeprom_inputs_match_the_model(b):
    for _ in range(b.count(60, icarus=25)):
        await b.shake(
            40,
            gaps=(1, 1, 1, 2, 7),
            powered=b.MOSTLY,
            save_ok=b.MOSTLY,
            address=(*range(0x9F, 0xA7), 0xFF, 0xFF, 0xFF, 0x20, 0x7F),
        )
        await b.step(b.rng.choice((1, SAVE - 2, SAVE + 5)), stop=0, tick=1)


@suite.test(VCOM)
async def wiper_loads_from_ivr_and_sel_keeps_a_write_out_of_ivr(b):
    await power_cycle(b)
    assert b["vcom_code"] == 0x21
    await write(b, 0x02, 0x80)
    await write(b, 0x00, 0xF7)
    assert (await read(b, 0x00), await read(b, 0x02), b["saving"]) == (0x77, 0x00, 0)
    await write(b, 0x02, 0x00)
    assert (await read(b, 0x00), b["vcom_code"]) == (0x21, 0x77)


@suite.test(VCOM)
async def ivr_write_reads_back_at_once_and_is_safe_only_at_its_end(b):
    await power_cycle(b)
    for delay, cut in product(range(SAVE - 3, SAVE + 3), SUPPLIES):
        old = b["vcom_code"]
        await write(b, 0x00, old ^ 0x7F)
        assert await read(b, 0x00) == old ^ 0x7F
        await b.step(delay - 2)
        await b.step(**{cut: 0})
        await power_cycle(b)
        assert b["vcom_code"] == (old ^ 0x7F if delay >= SAVE else old)


@suite.test(VCOM)
async def random_vcom_inputs_match_the_model(b):
    addresses = (0, 2) * 6 + (1, 4, 8, 16, 32, 64, 128)
    for _ in range(b.count(60, icarus=25)):
        await b.shake(20, gaps=(1, 1, 2), powered=b.MOSTLY, save_ok=b.MOSTLY, address=addresses)
        await b.step(b.rng.choice((1, SAVE - 2, SAVE - 1, SAVE + 5)), write=0, tick=1)


test_bench = suite.pytest_function()
