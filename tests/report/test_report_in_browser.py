import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from edgelit import Board
from edgelit.base.records import Finding
from edgelit.report import ReportRecorder, recorder
from edgelit.report import rows as tables

pytestmark = pytest.mark.needs("chromium")

FLAGS = "gpu quic background-networking component-update sync"
LABELS, MARGIN = 164, 12
HOSTILE = "</script><script>document.title='run'</script><img src=x onerror=alert(1)><!-- $x &amp;"
# The rows of one column of the plot that have the LED lanes' colour, which alone is this red.
LED_PIXELS = """x => {
  const canvas = document.querySelector("#plot");
  const { data } = canvas.getContext("2d").getImageData(x, 0, 1, canvas.height);
  const amber = (red, at) => at % 4 == 0 && red > data[at + 2] + 99 && data[at + 1] > 60;
  return data.filter(amber).length;
}"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=["--no-first-run", *(f"--disable-{flag}" for flag in FLAGS.split())],
        )


@pytest.fixture
def show(browser, tmp_path):
    """Runs `work(board, recorder)` and opens its report. Any error or request fails the test."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(120_000)
    path, trouble = tmp_path / "report.html", []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)
    page.on("request", lambda sent: sent.url != path.as_uri() and trouble.append(sent.url))

    def run(work, chip="tps65154"):
        with Board(chip) as board:
            observer = ReportRecorder(board)
            board.add_observer(observer)
            work(board, observer)
        observer.write(path)
        page.goto(path.as_uri())
        page.wait_for_selector("#view[data-to]")
        return page

    yield run
    page.evaluate("new Promise(requestAnimationFrame)")
    page.close()
    assert trouble == []


def view(page):
    """The times at the plot's edges, once it has been drawn."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return tuple(float(page.get_attribute("#view", f"data-{end}")) for end in ("from", "to"))


def point_at(page, fraction):
    box = page.locator("#plot").bounding_box()
    page.mouse.move(box["x"] + LABELS + fraction * (box["width"] - LABELS - MARGIN), box["y"] + 200)


def session(board, _):
    """A write at 100 ms, one that is too fast at 150 ms, and light from then until 200 ms."""
    board.supply(3.3)
    board.sleep(0.1)
    board.i2c.write(0x74, [0x03, 0x1F])
    board.sleep(0.15 - board.now)
    board.i2c.frequency = 1e6
    board.i2c.write(0x74, [0x05, 0x07])
    board.pin("en", 1)
    board.pwm(200, 0.4)
    board.sleep(0.18 - board.now)
    board.measure(0.02)


def test_wheel_drag_keys_and_buttons_move_the_view(show):
    page = show(session)
    assert view(page) == (0, 0.2)
    assert page.evaluate(LED_PIXELS, LABELS + 100) == 6
    assert page.evaluate(LED_PIXELS, LABELS + 680) > 6 * 20

    point_at(page, 0.5)
    page.mouse.wheel(0, -200)
    expect(page.locator("#view")).to_have_text("100 ms in view")
    assert view(page) == pytest.approx((0.05, 0.15), abs=1e-3)
    page.mouse.down()
    point_at(page, 0.25)
    page.mouse.up()
    assert view(page) == pytest.approx((0.075, 0.175), abs=1e-3)
    page.keyboard.press("ArrowLeft")
    assert view(page) == pytest.approx((0.055, 0.155), abs=1e-3)

    page.click("#zoom-all")
    page.keyboard.down("Shift")
    point_at(page, 0.1)
    page.mouse.down()
    point_at(page, 0.3)
    page.mouse.up()
    assert view(page) == pytest.approx((0.02, 0.06), abs=1e-3)


def test_findings_and_rows_lead_to_their_moments(show):
    page = show(session)
    page.click(".finding:has-text('i2c.t_low')")
    start, end = view(page)
    assert 0.15 < start < 0.150021 < end < 0.15004

    page.click("#measurements tbody tr")
    assert view(page) == pytest.approx((0.177, 0.2), abs=2e-3)

    # Three bytes of nine clocks at 100 kHz, after 20 µs of idle bus.
    page.click("#traffic tr:has-text('AVDD')")
    start, end = view(page)
    assert 0.0999 < start < 0.10002 and 0.10029 < end < 0.1004

    point_at(page, 0.01)
    page.mouse.down()
    page.mouse.up()
    expect(page.locator(".chosen")).to_have_count(0)
    point_at(page, 0.5)
    page.mouse.down()
    page.mouse.up()
    expect(page.locator(".chosen")).to_contain_text("9.6 V")


def test_a_frame_is_found_on_the_pin_that_carries_it(show):
    def work(board, _):
        board.supply(3.6)
        board.easyscale.detect()
        board.easyscale.send(14)
        board.sleep(0.01)

    page = show(work, "tps61165")
    page.click("#traffic tr:has-text('25 % of full scale')")
    start, end = view(page)
    # Its two bytes last from 364 to 530 µs.
    assert 200e-6 < start < 364e-6 and 530e-6 < end < 700e-6


def test_long_tables_are_paged_and_filtered(show):
    def work(board, _):
        board.power_up()
        for value in range(120):
            board.i2c.write(0x77, [0x01, value])

    page = show(work, "tps60251")
    rows = page.locator("#traffic tbody tr")
    expect(rows).to_have_count(50)
    page.click("#traffic [aria-label='Last page']")
    expect(page.locator("#traffic nav span")).to_have_text("101–120 of 120")
    expect(rows.last).to_contain_text("77 W 01 77")
    page.fill("#filter", "w 01 2A")
    expect(rows).to_have_count(1)


def test_hostile_text_stays_text(show, monkeypatch):
    finding = Finding(0.1, HOSTILE, HOSTILE + "!", HOSTILE + "?")
    monkeypatch.setattr(Board, "findings", [finding])
    monkeypatch.setattr(tables, "describe_transfers", lambda _, each: [HOSTILE] * len(each))
    page = show(session)
    page.click(".finding")
    expect(page.locator(".finding code")).to_have_text(HOSTILE)
    expect(page.locator(".finding span")).to_have_text(HOSTILE + "!")
    expect(page.locator(".finding small")).to_contain_text(HOSTILE + "?")
    expect(page.locator("#traffic td").last).to_have_text(HOSTILE)
    assert page.title() == "TPS65154 · edgelit report"
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


@pytest.mark.parametrize("chip", ["tps61177a", "tps61162d"])
def test_a_run_in_which_nothing_happened(chip, show):
    page = show(lambda *_: None, chip)
    page.check("#inside")
    page.click("#zoom-in")
    expect(page.locator("#findings")).to_contain_text("No rule was broken")
    expect(page.locator("#traffic")).to_be_hidden()


def test_a_thinned_run_still_shows_its_light(show, monkeypatch):
    monkeypatch.setattr(recorder, "EXACT_ENTRIES", 1000)
    monkeypatch.setattr(recorder, "MAX_ENTRIES", 1500)
    page = show(session)
    expect(page.locator(".note")).to_contain_text("thinned")
    page.click("#measurements tbody tr")
    view(page)
    assert page.evaluate(LED_PIXELS, LABELS + 400) > 6 * 20


def test_a_million_edges_make_a_small_page_that_zooms_to_one(show, tmp_path):
    def work(board, observer):
        observer.changes([(50 * edge, "pwm", edge % 2) for edge in range(1_000_000)], 0)
        board.sleep(2)

    page = show(work, "tps61162d")
    assert (tmp_path / "report.html").stat().st_size < 200_000
    # The chip has no supply, so the page says why it is dark, but not that it was thinned.
    expect(page.locator(".note:not(#dark)")).to_have_count(0)
    point_at(page, 0.5)
    page.mouse.wheel(0, -3600)
    expect(page.locator("#view")).to_have_text("7.629 µs in view")
