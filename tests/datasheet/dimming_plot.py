"""A small SVG of sweeps: a panel for each, with the formula as a line and readings as dots."""

from math import ceil

COLUMNS = 3
#: A panel, and the plotting area inside it.
WIDTH, HEIGHT = 250, 185
LEFT, TOP, ACROSS, DOWN = 42, 26, 190, 120
MOST_DOTS = 64
STYLE = (
    "text{font:11px sans-serif;fill:#333;text-anchor:middle}.title{font-weight:bold}"
    ".y{text-anchor:end}path{fill:none}.grid{stroke:#ddd}.formula{stroke:#888}"
    ".readings{stroke:#0b62a4;stroke-width:4;stroke-linecap:round}"
)


def plot(results):
    """`results` is a list of (sweep, milliamps by setting)."""
    columns = COLUMNS if len(results) % COLUMNS == 0 else 2
    width, height = columns * WIDTH, ceil(len(results) / columns) * HEIGHT
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img">',
        f"<title>LED current of the {results[0][0].chip.upper()} against its setting</title>",
        f"<style>{STYLE}</style>",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
    ]
    for index, (sweep, readings) in enumerate(results):
        row, column = divmod(index, columns)
        lines.append(f'<g transform="translate({column * WIDTH + LEFT} {row * HEIGHT + TOP})">')
        lines += [*_panel(sweep, readings), "</g>"]
    return "\n".join([*lines, "</svg>", ""])


def _panel(sweep, readings):
    settings = sorted(readings)
    last, top = settings[-1], 10 * ceil(sweep.formula(settings[-1]) / 10)
    shown = sorted({*settings[:: ceil(len(settings) / MOST_DOTS)], last})

    def point(setting, milliamps):
        return f"{setting / last * ACROSS:.1f} {DOWN - milliamps / top * DOWN:.1f}"

    yield f'<text class="title" x="{ACROSS / 2:g}" y="-10">{sweep.mode}</text>'
    for milliamps in (0, top // 2, top):
        y = DOWN - milliamps * DOWN // top
        yield f'<path class="grid" d="M0 {y}h{ACROSS}"/>'
        yield f'<text class="y" x="-6" y="{y + 4}">{milliamps}{" mA" * (milliamps == top)}</text>'
    for x, label in ((0, 0), (ACROSS // 2, sweep.axis), (ACROSS, last)):
        yield f'<text x="{x}" y="{DOWN + 16}">{label}</text>'
    line = "L".join(point(setting, sweep.formula(setting)) for setting in shown)
    dots = "".join(f"M{point(setting, readings[setting])}h0" for setting in shown)
    yield f'<path class="formula" d="M{line}"/>'
    yield f'<path class="readings" d="{dots}"/>'
