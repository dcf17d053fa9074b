"""The short cuts to a first answer change no result. Work is counted here, and timed in benchmarks/speed.py."""

import gc
import itertools
import operator

import casadi as ca
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plants import line, simple_orc
from scipy.optimize import brentq

import hxnet as hx
from hxnet.components import Heater, HeatExchanger, Preheater, Sink, Source
from hxnet.model import cellwise
from hxnet.numerics.evaluation import rows
from hxnet.numerics.scalar import between
from hxnet.numerics.symbolic import incidence
from hxnet.systems import HeatPump
from hxnet.typed_casadi import typed_operations

OPERATORS = [
    getattr(operator, name) for name in ("add", "sub", "mul", "truediv", "pow", "lt", "le", "gt", "ge", "eq", "ne")
]
BINARY = [*OPERATORS, ca.fmin, ca.fmax, ca.copysign, ca.hypot, ca.logic_and, ca.logic_or]
UNARY = [abs, ca.sqrt, ca.exp, ca.log, ca.floor, ca.sign, ca.tanh, ca.sin, ca.cos, ca.logic_not]


def test_typed_operations_make_the_same_expressions():
    x, v = ca.SX.sym("x"), ca.SX.sym("v", 2)
    operands = [x, v, ca.vertcat(x, ca.SX(1, 1)), ca.SX(2), 0, 2, 0.5, True, np.float64(-1.5), ca.DM([1, 3])]

    def made():
        found = [operation(each) for operation in UNARY for each in operands]
        found += [operation(*pair) for operation in BINARY for pair in itertools.product(operands[:4], operands)]
        found += [operation(*pair) for operation in BINARY for pair in itertools.product(operands[4:8], operands[:4])]
        found += [ca.if_else(*three) for three in itertools.product(operands[::2], repeat=3)]
        return [(type(each), str(each)) for each in found]

    with typed_operations():
        typed = made()
    assert typed == made()


def test_a_build_that_fails_leaves_casadi_and_the_collector_as_they_were():
    class Faulty(Heater):
        def equations(self):
            yield hx.Eq(1 / 0, 0)

    plus = ca._casadi.plus
    with pytest.raises(hx.SpecificationError):
        hx.solve(line(Source("Water", m_flow=1, T=300), Faulty(Q=1), Sink(p=2e5)))
    assert ca._casadi.plus is plus
    assert gc.isenabled()


@given(st.integers(0, 2**32))
def test_differences_give_the_exact_jacobian_to_five_digits(seed):
    rng, z = np.random.default_rng(seed), ca.SX.sym("z", 12)
    expressions = ca.vcat([ca.sin(z[a] * z[b]) + z[c] ** 2 for a, b, c in rng.integers(12, size=(9, 3)).tolist()])
    system = rows.Rows(z, expressions, incidence(expressions, z)).subsystem(range(9), rng.permutation(12)[:8].tolist())
    point = rng.uniform(0.5, 2, 12)
    estimate = system.estimate(point, point[system.unknowns])
    assert not system.is_derived
    np.testing.assert_allclose(estimate, system.linearise(point)[1], atol=1e-5)


@given(st.floats(0.01, 0.99), st.sampled_from([0.2, 1, 3]), st.floats(0, 0.4))
def test_a_bracketed_root_is_found_across_a_plateau(root, power, plateau):
    def residual(x):
        return np.sign(x - root) * max(abs(x - root) ** power, min(abs(x - root), plateau))

    assert between(residual, 0, 1, 1) == pytest.approx(brentq(residual, 0, 1, xtol=1e-14, maxiter=500), abs=1e-12)


@pytest.mark.parametrize(
    ("make", "name"), [(simple_orc, "expander.eta_s"), (lambda: HeatPump(cells=4), "compressor.speed")]
)
def test_the_first_solve_with_a_start_derives_nothing(make, name, monkeypatch):
    s = make()
    first = hx.solve(s)
    cold = hx.solve(s, fix={name: 1.01 * first[name]})
    monkeypatch.setattr(rows, "sparse_jacobian", None)
    warm = hx.solve(s, fix={name: 1.01 * first[name]}, start=first)
    for each in cold:
        np.testing.assert_allclose(warm[each], cold[each], rtol=1e-6, atol=1e-6, err_msg=each)


def test_alike_exchangers_are_traced_once_and_keep_their_own_answers():
    s, conductances = hx.System(), [100.0, 300.0, 900.0]
    s.exchangers = [HeatExchanger(UA=UA, sections=7) for UA in conductances]
    s.hot, s.cold = Source("Water", m_flow=0.1, p=3e5, T=330), Source("Water", m_flow=0.1, p=3e5, T=320)
    s.hot_out, s.cold_out = Sink(), Sink()
    s.chain(s.hot, *(each.hot for each in s.exchangers), s.hot_out)
    s.chain(s.cold, *(each.cold for each in s.exchangers[::-1]), s.cold_out)
    cellwise._call_of.cache_clear()
    r = hx.solve(s)
    assert cellwise._call_of.cache_info().hits >= 2
    difference = 10 / (1 + sum(conductances) / 418.2)  # the same all along balanced counterflow
    assert [r[f"exchangers[{i}].Q"] for i in range(3)] == pytest.approx(np.multiply(conductances, difference), rel=2e-3)


def test_an_equation_may_read_an_exchangers_profile():
    class Probed(HeatExchanger):
        @hx.Output(unit="K")
        def T_probe(self):
            return self.T_hot[20]

    s = hx.System()
    s.hot, s.cold = Source("Water", m_flow=0.1, p=3e5, T=350), Source("Water", m_flow=0.2, p=3e5, T=300)
    s.exchanger, s.hot_out, s.cold_out = Probed(UA=500), Sink(), Sink()
    s.chain(s.hot, s.exchanger.hot, s.hot_out)
    s.chain(s.cold, s.exchanger.cold, s.cold_out)
    probe = {"exchanger.T_probe": hx.solve(s)["exchanger.T_hot[20]"]}
    assert hx.solve(s, fix=probe, free="cold.m_flow")["cold.m_flow"] == pytest.approx(0.2)
    best = hx.optimize(s, minimize="exchanger.T_hot[20]", vary={"cold.m_flow": (0.1, 0.3)})
    assert best["cold.m_flow"] == pytest.approx(0.3)


def test_a_port_of_ones_own_kind_keeps_its_own_formulas():
    class Gauged(hx.FluidPort):
        @hx.Output(unit="K")
        def T(self):
            return self.fluid.T(self.p, self.h) + self._parent.Q / 1000

    class Gauge(Heater):
        outlet = Gauged("out")

    s = hx.System()
    s.a, s.gauge, s.tube = (
        Source("Water", m_flow=1, T=300),
        Gauge(Q=500),
        Preheater(length=1, diameter=0.03, Q=0, cells=1),
    )
    s.b = Sink(p=2e5)
    s.chain(s.a, s.gauge, s.tube, s.b)
    r = hx.solve(s)
    assert r["gauge.outlet.T"] == pytest.approx(r["tube.inlet.T"] + 0.5)
