"""A CasADi function of scalars as LLVM assembly: the same operations in the same order, and so the same numbers.

Each piece of text is the body of a function with the `PARAMETERS`, which are flat arrays.
"""

import struct
from collections.abc import Callable, Iterator
from itertools import accumulate

import casadi as ca

from hxnet.fluids.opaque import gives_whole_numbers

PARAMETERS = "ptr %arguments, ptr %results, ptr %work"
_PIECE = 5000  # instructions; compiling in pieces keeps time in proportion to size, and memory small

# In these, {0} and {1} are the operands, and {v} is the result. They keep to what LLVM's quick instruction selection
# knows: `minnum`, `fabs`, `copysign` or a conversion of a truth value would each take thirty times as long to compile.
_AS_NUMBER = "\n{v} = select i1 {v}c, double %one, double %zero"
_IF_SECOND = "{v}b = fcmp une double {1}, %zero\n{v}t = select i1 {v}b, double %one, double %zero\n"
_UNLESS_NAN = (
    "\n{v}t = select i1 {v}c, double {0}, double {1}\n{v}n = fcmp uno double {1}, {1}\n"
    "{v} = select i1 {v}n, double {0}, double {v}t"
)
_MAGNITUDE = "{v}i = bitcast double {0} to i64\n{v}m = and i64 {v}i, 9223372036854775807\n"
_INLINE = {
    ca.OP_ADD: "{v} = fadd double {0}, {1}",
    ca.OP_SUB: "{v} = fsub double {0}, {1}",
    ca.OP_MUL: "{v} = fmul double {0}, {1}",
    ca.OP_DIV: "{v} = fdiv double {0}, {1}",
    ca.OP_NEG: "{v} = fneg double {0}",
    ca.OP_SQ: "{v} = fmul double {0}, {0}",
    ca.OP_TWICE: "{v} = fadd double {0}, {0}",
    ca.OP_INV: "{v} = fdiv double 1.0, {0}",
    ca.OP_LT: "{v}c = fcmp olt double {0}, {1}" + _AS_NUMBER,
    ca.OP_LE: "{v}c = fcmp ole double {0}, {1}" + _AS_NUMBER,
    ca.OP_EQ: "{v}c = fcmp oeq double {0}, {1}" + _AS_NUMBER,
    ca.OP_NE: "{v}c = fcmp une double {0}, {1}" + _AS_NUMBER,
    ca.OP_NOT: "{v}c = fcmp oeq double {0}, %zero" + _AS_NUMBER,
    ca.OP_AND: _IF_SECOND + "{v}c = fcmp une double {0}, %zero\n{v} = select i1 {v}c, double {v}t, double %zero",
    ca.OP_OR: _IF_SECOND + "{v}c = fcmp une double {0}, %zero\n{v} = select i1 {v}c, double %one, double {v}t",
    ca.OP_IF_ELSE_ZERO: "{v}c = fcmp une double {0}, %zero\n{v} = select i1 {v}c, double {1}, double %zero",
    ca.OP_SIGN: "{v}p = fcmp ogt double {0}, %zero\n{v}t = select i1 {v}p, double %one, double {0}\n"
    "{v}n = fcmp olt double {0}, %zero\n{v} = select i1 {v}n, double -1.0, double {v}t",
    ca.OP_COPYSIGN: _MAGNITUDE + "{v}j = bitcast double {1} to i64\n{v}s = and i64 {v}j, -9223372036854775808\n"
    "{v}o = or i64 {v}m, {v}s\n{v} = bitcast i64 {v}o to double",
    ca.OP_FMIN: "{v}c = fcmp olt double {0}, {1}" + _UNLESS_NAN,
    ca.OP_FMAX: "{v}c = fcmp ogt double {0}, {1}" + _UNLESS_NAN,
    ca.OP_FABS: _MAGNITUDE + "{v} = bitcast i64 {v}m to double",
    ca.OP_SQRT: "{v} = call double @llvm.sqrt.f64(double {0})",
    ca.OP_FLOOR: "{v} = call double @llvm.floor.f64(double {0})",
    ca.OP_CEIL: "{v} = call double @llvm.ceil.f64(double {0})",
}
_LIBRARY = {ca.OP_CONSTPOW: "pow"} | {
    getattr(ca, f"OP_{name.upper()}"): name
    for names in (
        ("exp", "expm1", "log", "log1p", "pow", "erf", "hypot", "fmod", "remainder"),
        ("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    )
    for name in names
}


class Untranslatable(Exception):
    """The function has an operation that only CasADi knows."""


def pieces(function: ca.Function, address_of: Callable[[ca.Function | str], int]) -> Iterator[str]:
    """To be run in turn. `address_of` finds the code of a called function, or of one in the C library."""
    if not function.is_a("SXFunction"):
        raise Untranslatable(function.name())
    nodes = function.instructions_sx()
    arguments = [0, *accumulate(map(function.nnz_in, range(function.n_in())))]
    results = [0, *accumulate(map(function.nnz_out, range(function.n_out())))]
    count = function.n_instructions()
    for start in range(0, count, _PIECE):
        piece = _Piece()
        for k in range(start, min(start + _PIECE, count)):
            operation, v = function.instruction_id(k), f"%v{k}"
            read, written = function.instruction_input(k), function.instruction_output(k)
            if operation == ca.OP_CALL:
                callee = nodes[k].which_function()
                piece.call(address_of(callee), read, written, gives_whole_numbers(callee))
            elif operation == ca.OP_FLOOR and piece.values.get(read[0]) in piece.whole_numbers:
                piece.values[written[0]] = piece.values[read[0]]
            elif operation == ca.OP_OUTPUT:
                piece.store(piece.value(read[0]), "%results", results[written[0]] + written[1])
            elif operation == ca.OP_INPUT:
                piece.values[written[0]] = piece.load("%arguments", arguments[read[0]] + read[1])
            elif operation == ca.OP_CONST:
                piece.values[written[0]] = "0x" + struct.pack(">d", function.instruction_constant(k)).hex()
            else:
                operands = [piece.value(slot) for slot in read]
                if operation in _INLINE:
                    piece.lines.append(_INLINE[operation].format(*operands, v=v))
                elif operation in _LIBRARY:
                    typed = ", ".join(f"double {operand}" for operand in operands)
                    piece.lines.append(f"{v} = call double {_pointer(address_of(_LIBRARY[operation]))}({typed})")
                else:
                    raise Untranslatable(f"operation {operation}")
                piece.values[written[0]] = v
        yield piece.body(is_last=start + _PIECE >= count)


def lookup(address: int, rows: int, columns: int) -> str:
    """Fetches a row of the table at this address. Whatever the index, it reads nothing outside."""
    row = f"<{columns} x double>"
    return _body(
        "%given = load double, ptr %arguments",
        "%above = call double @llvm.maxnum.f64(double %given, double 0.0)",
        f"%within = call double @llvm.minnum.f64(double %above, double {rows - 1}.0)",
        "%index = fptosi double %within to i64",
        f"%place = getelementptr [{columns} x double], ptr {_pointer(address)}, i64 %index",
        f"%row = load {row}, ptr %place, align 8",
        f"store {row} %row, ptr %results, align 8",
    )


def in_turn(addresses: list[int], work: int) -> str:
    """Runs the pieces of one function, with the work array at this address."""
    return _body(
        *(f"call void {_pointer(each)}(ptr %arguments, ptr %results, ptr {_pointer(work)})" for each in addresses)
    )


class _Piece:
    """`values` names what is in each slot of CasADi's work array. Only between pieces does that pass through memory."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.values: dict[int, str] = {}
        self.whole_numbers: set[str] = set()
        self._longest_call = 1

    def value(self, slot: int) -> str:
        return self.values.get(slot) or self.load("%work", slot)

    def load(self, array: str, index: int) -> str:
        name = f"%m{len(self.lines)}"
        self.lines.append(
            f"{name}p = getelementptr double, ptr {array}, i64 {index}\n{name} = load double, ptr {name}p"
        )
        return name

    def store(self, value: str, array: str, index: int) -> None:
        name = f"%m{len(self.lines)}"
        self.lines.append(f"{name} = getelementptr double, ptr {array}, i64 {index}\nstore double {value}, ptr {name}")

    def call(self, address: int, read: list[int], written: list[int], gives_whole: bool) -> None:
        self._longest_call = max(self._longest_call, len(read), len(written))
        for index, slot in enumerate(read):
            self.store(self.value(slot), "%passed", index)
        self.lines.append(f"call void {_pointer(address)}(ptr %passed, ptr %returned, ptr null)")
        results = {slot: self.load("%returned", index) for index, slot in enumerate(written) if slot >= 0}
        self.values |= results
        self.whole_numbers.update(results.values() if gives_whole else ())

    def body(self, is_last: bool) -> str:
        for slot, value in () if is_last else self.values.items():
            self.store(value, "%work", slot)
        arrays = (f"%{name} = alloca [{self._longest_call} x double]" for name in ("passed", "returned"))
        return _body(*arrays, "%zero = fadd double 0.0, 0.0", "%one = fadd double 0.0, 1.0", *self.lines)


def _body(*lines: str) -> str:
    return "\n".join([*lines, "ret void"])


def _pointer(address: int) -> str:
    return f"inttoptr (i64 {address} to ptr)"
