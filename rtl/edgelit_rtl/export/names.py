"""Names that let a reader of the Verilog find the signals and states of the Amaranth source."""

import re
from itertools import chain, count

from amaranth.hdl import Signal
from amaranth.hdl._ast import SignalDict
from amaranth.hdl._ir import Design, Fragment
from amaranth.lib import wiring

from ..verilog import with_clock

MODULE = re.compile(r"^module .*?^endmodule$", re.MULTILINE | re.DOTALL)
_ENUM_SIGNAL = re.compile(r"((?:  \(\* enum_.*\n)+)  (?:input|output|reg|wire) (?:\[\S+ )?(\w+)\b")
_ENUM_VALUE = re.compile(r'enum_value_([01]+) = "(\w+)"')


def named_design(component: wiring.Component, name: str, *, reset: bool = False) -> Design:
    """The component under `with_clock`, ready for a back end."""
    top, ports = with_clock(component, reset=reset)
    design = Fragment.get(top, None).prepare(ports, hierarchy=(name,))
    _name_signals(design)
    return design


def _name_signals(design: Design) -> None:
    """Call a submodule's signal after its instance, as in `sda_rising`.

    Amaranth would tell two of one name apart by a number, as in `rising$10`.
    """
    for fragment, info in design.fragments.items():
        if fragment is design.fragment:
            continue
        old = info.signal_names
        # The module's own come first, because a port takes the first name that its wire has.
        wanted = SignalDict((signal, signal.name) for signal in _signals_of(fragment))
        for child, instance, _ in fragment.subfragments:
            for signal in _signals_of(child) if instance else ():
                wanted.setdefault(signal, f"{instance}_{signal.name}")
        wanted.update((signal, signal.name) for signal in old if signal not in wanted)

        taken = {design.fragments[child].name[-1] for child, _, _ in fragment.subfragments}
        info.signal_names = SignalDict()
        for signal, name in wanted.items():
            if signal in old:
                numbered = (f"{name}_{number}" for number in count(2))
                info.signal_names[signal] = next(
                    each for each in chain([name], numbered) if each not in taken
                )
                taken.add(info.signal_names[signal])


def _signals_of(fragment: Fragment) -> list[Signal]:
    components = [each for each in fragment.origins or () if isinstance(each, wiring.Component)]
    return [value for each in components for value in vars(each).values() if type(value) is Signal]


def name_states(verilog: str) -> str:
    """Give each state a `localparam`, and use it wherever its register is tested or set."""
    return MODULE.sub(lambda module: _name_states_in(module[0]), verilog)


def _name_states_in(module: str) -> str:
    enums = {signal: attributes for attributes, signal in _ENUM_SIGNAL.findall(module)}
    for signal, attributes in enums.items():
        constants = {
            f"{len(bits)}'h{int(bits, 2):x}": f"{signal.upper()}_{state}"
            for bits, state in _ENUM_VALUE.findall(attributes)
        }
        named = _use_constants(module, signal, constants)
        declarations = "".join(
            f"  localparam {name} = {number};\n"
            for number, name in constants.items()
            if re.search(rf"\b{name}\b", named)
        )
        heading, _, body = named.partition("\n")
        module = f"{heading}\n{declarations}{body}"
    return module


def _use_constants(module: str, signal: str, constants: dict[str, str]) -> str:
    def named(text: str, before: str) -> str:
        number = rf"({before})(\d+'h[0-9a-f]+)"
        return re.sub(number, lambda at: at[1] + constants.get(at[2], at[2]), text, flags=re.M)

    module = named(module, rf"\b{signal} [=!]?= ")
    # The register takes its next value from a nameless variable.
    if following := re.search(rf"^    {signal} <= (\S+ );$", module, re.MULTILINE):
        module = named(module, f"{re.escape(following[1])} = ")
    case = rf"^( +)casez \({signal}\)\n.*?^\1endcase$"
    return re.sub(case, lambda at: named(at[0], f"^{at[1]}  "), module, flags=re.M | re.S)
