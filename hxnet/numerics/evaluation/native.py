"""Machine code for a CasADi function, from the LLVM that llvmlite brings. No compiler has to be installed."""

import ctypes
import itertools
import os
import platform
from collections.abc import Callable
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from hxnet.fluids.tables.piecewise import rows_fetched_by
from hxnet.numerics.evaluation import llvm_text

Code = Callable[[], None]

LEAST_COST = 0.1  # s, of compiling anything at all
_COST_PER_INSTRUCTION = 1.2e-5  # s
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


def cost_of_compiling(function: ca.Function) -> float:
    """Roughly, in seconds."""
    functions = (each for each in (function, *function.find_functions()) if each.is_a("SXFunction"))
    return LEAST_COST + _COST_PER_INSTRUCTION * sum(each.n_instructions() for each in functions)


def compiled(function: ca.Function, arguments: np.ndarray, results: np.ndarray) -> Code | None:
    """Evaluates the function from one flat array into the other. None if it cannot, or may not, be compiled."""
    # A fault in machine code would end the process, so it is the default only where it is tested.
    is_tested = (platform.system(), platform.machine()) == ("Linux", "x86_64")
    if os.environ.get("HXNET_COMPILE", str(int(is_tested))) == "0" or _llvm() is None:
        return None
    try:
        return _Program(function, arguments, results)
    except (llvm_text.Untranslatable, RuntimeError):  # the latter is LLVM's
        return None


class _Program:
    def __init__(self, function: ca.Function, arguments: np.ndarray, results: np.ndarray) -> None:
        llvm = _llvm()
        processor = {"cpu": llvm.get_host_cpu_name(), "features": llvm.get_host_cpu_features().flatten()}
        # Optimising would take four times as long, and gain a tenth.
        self._machine = llvm.Target.from_default_triple().create_target_machine(**processor, opt=0, jit=True)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), self._machine)
        self._numbers = itertools.count()
        self._held: list[Any] = [arguments, results]  # all that the code points to
        self._addresses: dict[int, int] = {}
        self._run = _SIGNATURE(self._address_of(function))
        self._arrays = ctypes.c_void_p(arguments.ctypes.data), ctypes.c_void_p(results.ctypes.data), None

    def __call__(self) -> None:
        self._run(*self._arrays)

    def _address_of(self, function: ca.Function | str) -> int:
        if isinstance(function, str):
            return _found(function, _llvm().address_of_symbol(function))
        if hash(function) not in self._addresses:
            self._addresses[hash(function)] = self._compile(function)
        return self._addresses[hash(function)]

    def _compile(self, function: ca.Function) -> int:
        if (rows := rows_fetched_by(function)) is not None:
            self._held.append(rows)
            return self._load(llvm_text.lookup(rows.ctypes.data, *rows.shape))
        addresses = [self._load(body) for body in llvm_text.pieces(function, self._address_of)]
        if len(addresses) == 1:
            return addresses[0]
        self._held.append(work := np.zeros(function.sz_w()))
        return self._load(llvm_text.in_turn(addresses, work.ctypes.data))

    def _load(self, body: str) -> int:
        llvm, name = _llvm(), f"piece{next(self._numbers)}"
        text = f"define void @{name}({llvm_text.PARAMETERS}) {{\n{body}\n}}"
        with llvm.create_context() as context, llvm.parse_assembly(text, context) as module:
            module.triple, module.data_layout = self._machine.triple, str(self._machine.target_data)
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(self._machine.emit_object(module)))
        self._engine.finalize_object()
        return _found(name, self._engine.get_function_address(name))


def _found(name: str, address: int | None) -> int:
    if not address:
        raise llvm_text.Untranslatable(name)
    return address


@cache
def _llvm() -> Any:
    """None where llvmlite is missing, or the system forbids programs to make code."""
    try:
        import llvmlite.binding as llvm

        llvm.check_jit_execution()
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        llvm.get_host_cpu_features()
    except (ImportError, OSError, RuntimeError):
        return None
    return llvm
