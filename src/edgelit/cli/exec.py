"""`edgelit exec`."""

import os
import sys
from typing import Annotated

from typer import Argument, Option

from edgelit.base.errors import InputError
from edgelit.script import Session

from .options import Chip, Options, SetupScript, with_options
from .simulation import Simulation


@with_options
def exec_(
    chip: Chip,
    command: Annotated[
        list[str], Argument(metavar="-- COMMAND...", help="The program and its arguments.")
    ],
    setup: SetupScript = None,
    bus: Annotated[
        int | None, Option("--bus", metavar="N", help="Be on /dev/i2c-N only, not on every bus.")
    ] = None,
    *,
    options: Options,
) -> int:
    """Run a program with the chip on its /dev/i2c-N.

    The summary goes to standard error. The exit status is the program's, if it fails.
    """
    from edgelit.live.command import serve_command

    simulation = Simulation(chip, options)
    if simulation.description.chip.bus != "i2c":
        raise InputError(f"the {chip.upper()} has no I2C bus; drive it from a script or a capture")
    script = None if setup is None else simulation.load(setup)
    simulation.inputs += filter(os.path.isfile, command)

    def work(session: Session) -> int:
        board = session.board
        if script:
            script.run(session)
        else:
            board.power_up()
        # The terminal now belongs to the program; standard output too, unless the JSON needs it.
        simulation.progress.stop()
        stdout = sys.stderr if simulation.json_is_on_stdout else None
        simulation.note(board, f"{command[0]} starts")
        status = serve_command(board, command, bus=bus, stdout=stdout)
        simulation.note(board, f"{command[0]} has ended with status {status}")
        simulation.measure_result(board, supply_pwm=script is None)
        return status

    return simulation.perform(work, summary_to=sys.stderr)
