"""Machine code gives the numbers that CasADi gives."""

import itertools

import casadi as ca
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import line, simple_orc

import hxnet as hx
from hxnet.components import Preheater, Sink, Source
from hxnet.numerics.evaluation import llvm_text, native
from hxnet.numerics.evaluation.evaluator import Evaluator

pytest.importorskip("llvmlite")

OPERATIONS = [*llvm_text._INLINE, *llvm_text._LIBRARY]
SPECIAL = [0.0, 1.0, -1.0, 0.3, -2.5, 7.0, 1e-310, 1e300, np.inf, -np.inf, np.nan]
BINARY = "ADD SUB MUL DIV LT LE EQ NE AND OR IF_ELSE_ZERO COPYSIGN FMIN FMAX POW CONSTPOW HYPOT FMOD REMAINDER ATAN2"


def applied(operation, x, y):
    is_binary = operation in [getattr(ca, f"OP_{name}") for name in BINARY.split()]
    return ca.SX.binary(operation, x, y) if is_binary else ca.SX.unary(operation, x)


def assert_same_numbers(symbols, expressions, points):
    function = ca.Function("f", [symbols], [ca.vcat(expressions)])
    arguments, results = np.zeros(symbols.numel()), np.zeros(len(expressions))
    code = native.compiled(function, arguments, results)
    for point in points:
        arguments[:] = point
        code()
        np.testing.assert_array_equal(results, function(point).full().ravel(), err_msg=str(point))


@pytest.fixture(autouse=True)
def on_any_platform(monkeypatch):
    monkeypatch.setenv("HXNET_COMPILE", "1")


@pytest.fixture
def at_once(monkeypatch):
    """Compile at the first call, and collect the evaluators that considered it."""
    evaluators, consider = [], Evaluator._consider_compiling
    monkeypatch.setattr(native, "LEAST_COST", 0.0)
    monkeypatch.setattr(native, "_COST_PER_INSTRUCTION", 0.0)
    monkeypatch.setattr(Evaluator, "_consider_compiling", lambda self: evaluators.append(self) or consider(self))
    return evaluators


def test_every_operation_at_every_special_value():
    z = ca.SX.sym("z", 2)
    assert_same_numbers(z, [applied(each, z[0], z[1]) for each in OPERATIONS], itertools.product(SPECIAL, repeat=2))


@settings(max_examples=10)
@given(st.integers(0, 2**32))
def test_random_graphs_cut_into_small_pieces(seed):
    rng, z, pair = np.random.default_rng(seed), ca.SX.sym("z", 4), ca.SX.sym("pair", 2)
    called = ca.Function("g", [pair], [ca.sin(ca.cumsum(ca.repmat(pair, 9)))[-2:], pair[0]], {"never_inline": True})
    nodes = z.nonzeros()
    for operation in rng.choice([*OPERATIONS, *[ca.OP_CALL] * 5], 100):
        x, y = (nodes[index] for index in rng.integers(len(nodes), size=2))
        node = called(ca.vertcat(x, y))[0][1] if operation == ca.OP_CALL else applied(int(operation), x, y)
        nodes.append(ca.fmin(ca.fmax(node, -9), 9) + rng.uniform(0.1, 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(llvm_text, "_PIECE", 17)
        assert_same_numbers(z, nodes[::-3], rng.normal(size=(5, 4)))


@pytest.mark.parametrize("name", ["R290", "R454B", "INCOMP::MEG-30%"])
def test_properties_inside_and_far_outside_their_tables(name):
    fluid, z, rng = hx.Fluid(name), ca.SX.sym("z", 2), np.random.default_rng(0)
    T, s = fluid.T(z[0], z[1]), fluid.s(z[0], z[1])
    points = [*itertools.product(SPECIAL, repeat=2), *rng.uniform([1e4, 0], [6e6, 7e5], (100, 2))]
    assert_same_numbers(z, [T, fluid.rho(z[0], z[1]), fluid.h_ps(2 * z[0], s), ca.jacobian(T, z)[1]], points)


def boiling_run():
    s = line(Source("R134a", m_flow=8e-3, T=288), Preheater(length=3, diameter=6e-3, cells=3, Q=800), Sink(p=6e5))
    return hx.simulate(s, 10, 1, start=hx.Rest(288), inputs={"part.Q": hx.Ramp(0, 1200, 0, 2)})


def coarse_cycle():
    s = simple_orc()
    s.evaporator.sections = s.condenser.sections = 2
    return hx.solve(s)


@pytest.mark.parametrize("work", [boiling_run, coarse_cycle], ids=["in time", "steady"])
def test_no_answer_depends_on_compiling(work, at_once, monkeypatch):
    compiled = work()
    assert at_once
    assert all(evaluator._compiled for evaluator in at_once)
    at_once.clear()
    monkeypatch.setenv("HXNET_COMPILE", "0")
    interpreted = work()
    assert not any(evaluator._compiled for evaluator in at_once)
    for name in compiled:
        np.testing.assert_array_equal(compiled[name], interpreted[name], err_msg=name)


def test_a_function_that_only_casadi_knows_stays_with_it(at_once):
    x, curve = ca.SX.sym("x"), ca.interpolant("lookup", "linear", [[0, 1, 2]], [0, 10, 40])
    evaluate = Evaluator(x, None, [curve(x)])
    assert [evaluate(np.array([at]))[0][0] for at in (0.5, 1.5)] == [5, 25]
    assert at_once == [evaluate]


def test_code_that_disagrees_is_not_used(at_once, monkeypatch):
    monkeypatch.setitem(llvm_text._INLINE, ca.OP_SQ, llvm_text._INLINE[ca.OP_NEG])
    x = ca.SX.sym("x")
    evaluate = Evaluator(x, None, [x**2])
    assert [evaluate(np.array([at]))[0][0] for at in (3.0, 4.0)] == [9, 16]
