"""The instructions of the CCS and the AACS, from text to a word and back."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

from spacecraft.assembler.expressions import evaluate_within
from spacecraft.core.instructions import FIELD_MASK, OPCODE_BITS, Op, Operand, operand_of
from telemetry.errors import VoyagerError


@dataclass(frozen=True)
class CoreSyntax:
    """The two kinds of computer differ in their ports, and in the index register."""

    inputs: type[IntEnum]
    outputs: type[IntEnum]
    has_index: bool

    def encode(self, mnemonic: str, operands: tuple[str, ...], symbols: Mapping[str, int]) -> int:
        op = Op[mnemonic]
        kind = operand_of(op)
        if op >= Op.LDX and not self.has_index:
            raise VoyagerError(
                f"{mnemonic} needs the index register, which only the AACS has. "
                "Use a pointer in memory, with LDN or STN."
            )
        if len(operands) != (kind is not Operand.NONE):
            raise VoyagerError(f"{mnemonic} takes {kind.value}.")
        field = evaluate_within(operands[0], symbols, 0, FIELD_MASK, kind.value) if operands else 0
        return field << OPCODE_BITS | op

    def with_names(self, word: int, names: Mapping[int, str]) -> str:
        op, field = Op(word & 63), word >> OPCODE_BITS & FIELD_MASK
        kind, operand = operand_of(op), f"0x{field:03X}"
        if (kind is Operand.NONE and field) or (op >= Op.LDX and not self.has_index):
            return f".word 0x{word:05X}"
        if kind is Operand.PORT:
            ports = self.inputs if op is Op.INP else self.outputs
            operand = {port.value: port.name.lower() for port in ports}.get(field, operand)
        elif kind is Operand.ADDRESS:
            operand = names.get(field, operand)
        return op.name if kind is Operand.NONE else f"{op.name:4} {operand}"
