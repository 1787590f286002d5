"""The script behind `rtl.chip_verilog`: elaborate.py REQUEST_JSON OUTPUT."""

import json
import sys
from pathlib import Path

from edgelit_rtl.chips import build_chip, build_logic
from edgelit_rtl.spec import Timing
from edgelit_rtl.two_clocks import to_verilog_with_two_clocks
from edgelit_rtl.verilog import to_verilog


def main(request_json: str, output: str) -> None:
    request = json.loads(request_json)
    build = build_chip if request["shell"] else build_logic
    design = build(
        request["name"], timing=Timing(**request["timing"]), service=True, **request["parameters"]
    )
    if request["dimming"]:
        text = to_verilog_with_two_clocks(design, request["name"], request["dimming"])
    else:
        text = to_verilog(design, request["name"])
    Path(output).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
