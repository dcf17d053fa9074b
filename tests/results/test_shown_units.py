"""Results in US units, in units that suit their size, and with the user's names for fluids."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import constants as c

import hxnet as hx
from hxnet.components import Heater, Sink, Source
from hxnet.results.trajectory import Trajectory


@pytest.fixture(scope="module")
def result():
    s = hx.System()
    s.supply, s.heater = Source("propane", m_flow="360 lb/h", T="50 degF"), Heater(Q="1 MBH", dp=30)
    s.drain = Sink(p="200 psia")
    s.chain(s.supply, s.heater, s.drain)
    return hx.solve(s)


def axes():
    return Figure().subplots()


def test_text_and_tables(result):
    text = result.to_text("us")
    assert all(each in text for each in ("p = 200 psia", "360 lb/h", "50.00", "Q = 1000 Btu/h", "dp = 0.12044 inH2O"))
    assert "dp = 30 Pa" in str(result)
    frame = result.to_frame("US")
    assert frame.value["supply.outlet.h"] == approx(result["supply.outlet.h"] / 2326, rel=1e-6)
    assert frame.value["supply.outlet.s"] == approx(result["supply.outlet.s"] / 4186.8, rel=1e-6)
    gauge = result.to_frame(["psig", "US"]).value
    assert list(gauge[["drain.p", "heater.dp", "supply.T"]]) == approx([200 - c.atm / c.psi, 30 / c.psi, 50])


def test_diagrams(result):
    ax = result.plot_ph(units="US", ax=axes())
    (states,) = (line for line in ax.lines if line.get_gid() == "states")
    assert (ax.get_ylabel(), states.get_ydata()[-1]) == ("pressure p [psia]", approx(200))


def test_a_long_run_is_ticked_in_hours_and_drawn_in_seconds(result):
    run = Trajectory(result._layout, np.array([0, 36000]), np.tile(result._values, (2, 1)), ())
    ax = run.plot("supply.T", units="US", ax=axes())
    assert ax.lines[0].get_xydata()[-1] == approx([36000, 50])
    assert (ax.get_xlabel(), ax.xaxis.get_major_formatter()(7200)) == ("time t [h]", "2")
    assert 7200 in ax.get_xticks()


def test_the_users_name_for_a_fluid_is_saved(result, tmp_path):
    result.save(tmp_path / "a.hxr")
    loaded = hx.load(tmp_path / "a.hxr")
    assert set(loaded.states().fluid) == {"propane"}
    assert loaded.plot_Ts("R290", ax=axes()).get_title().endswith("propane")
