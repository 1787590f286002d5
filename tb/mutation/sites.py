"""The places in the RTL's source where a signal is read, each wrapped in a call of `probe`."""

import ast
import shutil
from pathlib import Path

#: What the wrapped source calls, with the site, what it read, and the names in scope.
PROBE = "probe"
_IMPORT = f"from {__package__}.probes import {PROBE}"
#: These read all their arguments; the first of a `_TESTS` is a condition.
_TESTS = ("If", "Elif", "Switch", "Mux")
_READERS = (*_TESTS, "eq", "Cat", "sum", "reached", "lookup", "ConverterClock")
_REDUCTIONS = ("any", "all", "bool", "matches")


def copy_with_probes(rtl: Path, folder: Path) -> None:
    """Put a copy of the package `rtl` in `folder`, with its chips and cores wrapped."""
    copy = shutil.copytree(rtl, folder / rtl.name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in (*copy.glob("chips/*.py"), *copy.glob("cores/*.py")):
        source = path.read_text(encoding="utf-8")
        path.write_text(with_probes(source, path.relative_to(copy).as_posix()), encoding="utf-8")


def with_probes(source: str, file: str) -> str:
    return f"{_IMPORT}\n{ast.unparse(_wrapped(ast.parse(source), file, read=False, test=False))}"


def _wrapped(node: ast.AST, file: str, *, read: bool, test: bool) -> ast.AST:
    """`read` holds where a value is certainly not assigned to, and `test` inside a condition."""
    if isinstance(node, ast.FunctionDef) and node.name == "__init__":
        return node
    is_site = read and _may_be_a_signal(node)
    text = ast.unparse(node) if is_site else ""

    def wrap(child: ast.AST, field: str, index: int = 0) -> ast.AST:
        tests = field == "args" and index == 0 and _called(node) in _TESTS
        return _wrapped(child, file, read=_reads(node, field, read), test=test or tests)

    for field, value in ast.iter_fields(node):
        if isinstance(value, ast.AST):
            setattr(node, field, wrap(value, field))
        elif isinstance(value, list):
            value[:] = [
                wrap(child, field, index) if isinstance(child, ast.AST) else child
                for index, child in enumerate(value)
            ]
    if not is_site:
        return node
    assert isinstance(node, ast.expr)
    site = (file, node.lineno, node.col_offset, text, test)
    call = ast.parse(f"{PROBE}({site!r}, None, locals())", mode="eval").body
    assert isinstance(call, ast.Call)
    call.args[1] = node
    return call


def _may_be_a_signal(node: ast.AST) -> bool:
    """A name, a bit of one, or a method's result. Only `probe` can tell what it holds."""
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Attribute) and _called(node) not in _READERS
    return isinstance(node, ast.Name | ast.Attribute | ast.Subscript)


def _reads(parent: ast.AST, field: str, read: bool) -> bool:
    """Whether the child in this field is read, given whether its parent is."""
    match parent:
        case ast.BinOp() | ast.UnaryOp() | ast.Compare() | ast.keyword():
            return True
        case ast.Call():
            return field == "args" and _called(parent) in _READERS
        case ast.Attribute():
            return parent.attr in _REDUCTIONS
        case ast.Subscript() | ast.Starred():
            return read and field == "value"
        case ast.GeneratorExp() | ast.ListComp():
            return read and field == "elt"
        case ast.List() | ast.Tuple():
            return read
    return False


def _called(node: ast.AST) -> str:
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "attr", getattr(function, "id", ""))
