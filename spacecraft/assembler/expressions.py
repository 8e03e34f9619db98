"""Integer expressions in assembly, with Python's operators and precedence."""

import ast
import difflib
import operator
import re
from collections.abc import Callable, Mapping

from telemetry.errors import VoyagerError

NAME = r"[a-z_][a-z0-9_]*"
MAX_EXPRESSION_LENGTH = 300
MAX_VALUE = 1 << 64

_BINARY: dict[type, Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.floordiv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.LShift: lambda value, count: value << min(count, 65),
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
}
_UNARY: dict[type, Callable[[int], int]] = {
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Invert: operator.invert,
}


class UnknownNameError(VoyagerError):
    """A name that has no value, or none yet."""


def suggestion(word: str, choices: Mapping[str, object]) -> str:
    """Return " Did you mean ...?" with the nearest of `choices`, or "" if none is near."""
    near = difflib.get_close_matches(word, choices, n=1)
    return f" Did you mean {near[0]}?" if near else ""


def evaluate(text: str, symbols: Mapping[str, int], suggest: bool = True) -> int:
    """The value of a lower-case expression.

    >>> evaluate("(table + 010) << 0b1", {"table": 0x10})
    52
    """

    if text in symbols:
        return symbols[text]

    def to_number(token: re.Match[str]) -> str:
        if token[0][0].isdigit():
            return f"({int(token[0], 10 if token[0].isdigit() else 0)})"
        if token[0] not in symbols:
            nearest = suggestion(token[0], symbols) if suggest else ""
            hint = nearest or " Give it a label, or a value with =."
            raise UnknownNameError(f"{token[0]} is not defined.{hint}")
        return f"({symbols[token[0]]})"

    try:
        if len(text) > MAX_EXPRESSION_LENGTH or not re.fullmatch(r"[\w\s()+\-*/%<>&|^~]+", text):
            raise SyntaxError
        return _value(ast.parse(re.sub(r"\w+", to_number, text).strip(), mode="eval").body)
    except (SyntaxError, ValueError, KeyError, ZeroDivisionError, RecursionError, MemoryError):
        raise VoyagerError(
            f"cannot work out '{text[:60]}'. Use whole numbers (12, 0x1F, 0b11), names, "
            "() and + - * / % << >> & | ^ ~"
        ) from None


def evaluate_within(
    text: str, symbols: Mapping[str, int], lowest: int, highest: int, wanted: str
) -> int:
    """The value of an expression that must lie in a range, which `wanted` describes."""
    value = evaluate(text, symbols)
    if not lowest <= value <= highest:
        shown = text if text == str(value) else f"{text}, which is {value} ({value:#x}),"
        raise VoyagerError(f"{shown} is out of range: this takes {wanted}.")
    return value


def _value(node: ast.expr) -> int:
    match node:
        case ast.Constant(value=int(value)):
            result = value
        case ast.BinOp(left, sign, right):
            result = _BINARY[type(sign)](_value(left), _value(right))
        case ast.UnaryOp(sign, operand):
            result = _UNARY[type(sign)](_value(operand))
        case _:
            raise SyntaxError
    if abs(result) > MAX_VALUE:
        raise ValueError
    return result
