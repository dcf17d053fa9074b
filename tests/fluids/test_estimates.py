"""The surface tension of a fluid for which CoolProp has none."""

import casadi as ca
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from plants import line
from pytest import approx
from reduction_cases import ROW, TUBE

import hxnet as hx
from hxnet.components import Preheater, Sink, Source
from hxnet.fluids.estimates import brock_bird
from hxnet.lab import reduce_tube
from hxnet.systems import HeatPump

WARNING = "R454B: CoolProp lacks this fluid's surface tension, so it is estimated"


def estimated(result):
    return [warning for warning in result.warnings if "so it is estimated" in warning]


def tube(fluid, **modifiers):
    part = Preheater(length=2, diameter=6e-3, cells=3, Q=500, **modifiers)
    return line(Source(fluid, m_flow=8e-3, x=0.2), part, Sink(p=10e5))


@pytest.mark.parametrize(("fluid", "T"), [("R134a", 300), ("R245fa", 300), ("R290", 300), ("CO2", 260)])
def test_the_estimate_is_near_what_is_measured(fluid, T):
    assert brock_bird(hx.Fluid(fluid)._medium, T) == approx(PropsSI("I", "T", T, "Q", 0, fluid), rel=0.1)


def test_reading_it_warns_once_and_gives_the_same_for_numbers_arrays_and_symbols():
    fluid, p = hx.Fluid("R454B"), ca.SX.sym("p")
    records = [fluid.saturation(each) for each in (10e5, np.array([10e5, 20e5]), p)]
    with pytest.warns(UserWarning, match=WARNING) as warned:
        number, array, symbol, *_ = (record.sigma for record in records * 2)
    assert len(warned) == 3
    assert 0 < array[1] < array[0] == approx(number)
    assert float(ca.Function("sigma", [p], [symbol])(10e5)) == approx(number)


@pytest.mark.filterwarnings("error")
def test_a_users_own_system_carries_the_warning_in_its_results():
    system = tube("R454B")
    assert len(estimated(hx.solve(system))) == len(estimated(hx.simulate(system, 1, 1))) == 1
    assert len(estimated(hx.solve(HeatPump(fluid="R454B", cells=4)))) == 1


@pytest.mark.filterwarnings("error")
def test_there_is_no_warning_if_it_is_supplied_or_not_read():
    assert estimated(hx.solve(tube(hx.Fluid("R454B", surface_tension=0.008)))) == []
    assert estimated(hx.solve(tube("R454B", htc=3000, friction="mueller_steinhagen_heck"))) == []


@pytest.mark.filterwarnings("error")
def test_a_reduction_carries_the_warning():
    readings = pd.DataFrame([ROW | {"p_in": 1.3e5}])
    assert len(estimated(reduce_tube(readings, **TUBE | {"fluid": "R1233zd(E)"}, void="steiner"))) == 1
