"""The generator that edgelit.core declares. FuseSoC runs it in the folder for its results."""

import subprocess
import sys
from pathlib import Path

from fusesoc.capi2.generator import Generator


def main() -> int:
    generator = Generator()
    options = dict(generator.config or {})
    if "design" not in options:
        sys.exit("edgelit_export needs the parameter `design`, such as i2c_target or tps65154")
    design = options.pop("design")
    file = f"{options.get('module', design)}.v"
    if "eeprom" in options:
        options["eeprom"] = Path(generator.files_root, options["eeprom"])

    command = ["edgelit", "export", design, f"--output={file}"]
    for name, value in options.items():
        text = ",".join(map(str, value)) if isinstance(value, list) else value
        if name in ("reset", "pins"):
            command += [f"--{name}"] if value else []
        elif name in ("clock", "module", "eeprom", "speedup"):
            command.append(f"--{name}={text}")
        else:
            command.append(f"--set={name}={text}")
    if status := subprocess.call(command):
        return status
    generator.add_files([{file: {"file_type": "verilogSource-2005"}}])
    generator.write()
    return 0


if __name__ == "__main__":
    sys.exit(main())
