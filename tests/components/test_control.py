"""Blocks that switch, sample and delay."""

import math

import numpy as np
import pytest
from pytest import approx
from switching import alone, times

import hxnet as hx
from hxnet import Eq
from hxnet.components import (
    Conductor,
    Delay,
    HeatSource,
    OnOff,
    PIController,
    SampledController,
    Schedule,
    Sensor,
    ThermalMass,
)


def heated_body():
    s = hx.System()
    s.body, s.film, s.room, s.heater = ThermalMass(C=1e4), Conductor(G=100), HeatSource(T=290), HeatSource()
    s.connect(s.heater.port, s.body.port, s.film.a)
    s.connect(s.film.b, s.room.port)
    return s


def test_a_switch_for_cooling_goes_on_above_and_off_below():
    run = hx.simulate(alone(OnOff(on=0.5, off=-0.5)), 24, inputs={"part.u": hx.Sine(0, 1, 12)})
    assert times(run) == approx([1, 7, 13, 19], abs=1e-5)
    assert [event.name for event in run.events] == ["part.on", "part.off"] * 2


def test_a_switch_keeps_its_least_times():
    s = alone(OnOff(on=0.5, off=-0.5, min_on=8, min_off="5 s"))
    assert times(hx.simulate(s, 24, inputs={"part.u": hx.Sine(0, 1, 12)})) == approx([1, 9, 14, 22], abs=1e-5)


def test_a_switch_stays_as_it_is_given_between_its_thresholds():
    for y in (0, 1):
        run = hx.simulate(alone(OnOff(unit="K", on="40 degC", off="45 degC", u="42 degC", y=y)), 5)
        assert (run["part.y"] == y).all() and not run.events


def test_a_switch_needs_hysteresis():
    with pytest.raises(hx.SpecificationError, match="part: on and off are equal"):
        hx.simulate(alone(OnOff(on=1, off=1, u=0)), 5)


def test_a_sampled_controller_is_called_once_in_each_period_and_held_between():
    calls = []

    def law(t, T):
        calls.append((t, T))
        return 300 * (310 - T)

    s = heated_body()
    s.controller = SampledController(law, period=10, u=s.body.T, output_unit="W")
    s.connect(s.controller.y, s.heater.Q)
    hx.simulate(s, 100, tolerance=1e-7)
    T, due = 290.0, []
    for t in range(0, 101, 10):
        due.append((t, T))
        settled = 290 + 3 * (310 - T)
        T = settled + (T - settled) * math.exp(-0.1)
    assert np.array(calls) == approx(np.array(due), abs=1e-3)


def test_a_sampled_controller_takes_and_gives_several_values():
    s = heated_body()
    s.controller = SampledController(lambda t, u: [u[0] - u[1], t], period=2, u=[s.body.T, s.room.T], outputs=2)
    s.heater.Q = 100 * s.controller.y[0]
    run = hx.simulate(s, 5, start=hx.Rest(T=300))
    assert run["controller.y"][-1] == approx([10, 4]) and run["body.T"] == approx(300)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (lambda t, u: 1 / (2 - t), "At t = 2 s, the function of the event 'part.sample' raised ZeroDivisionError"),
        (lambda t, u: None, "returned None, but must return a number"),
        (lambda t, u: [1, 2], "must return a number"),
        (lambda t, u: math.nan, "not a finite number"),
        (3, "takes a function"),
    ],
)
def test_a_faulty_control_law_is_named(law, words):
    with pytest.raises(hx.HxnetError, match=words):
        hx.simulate(alone(SampledController(law, period=1, u=0)), 5)


def test_a_schedule_repeats():
    s = alone(Schedule([("6 h", "21 degC"), ("22 h", "16 degC")], period="24 h", unit="K"))
    run = hx.simulate(s, "72 h", "1 h")
    hour = np.arange(73) % 24
    assert run.get("part.y", "degC") == approx(np.where((hour >= 6) & (hour < 22), 21, 16))
    assert np.array(times(run)) / 3600 == approx([6, 22, 30, 46, 54, 70])
    assert hx.solve(s)["part.y"] == approx(289.15)


@pytest.mark.parametrize(
    ("points", "words"), [([], "list of pairs"), ([(2, 0), (1, 1)], "must rise"), ([(0, 0), (10, 1)], "not within")]
)
def test_a_faulty_schedule_is_refused(points, words):
    with pytest.raises(hx.SpecificationError, match=words):
        hx.simulate(alone(Schedule(points, period=10)), 5)


def test_a_delay_shifts_jumps_and_waves():
    s = alone(Delay(duration=2.5))
    run = hx.simulate(s, 10, 0.5, inputs={"part.u": hx.Table([(0, 1), (0, 2), (3, 2), (3, 5), (5, 7)])})
    assert run["part.y"] == approx([1] * 5 + [2] * 6 + [5, 5.5, 6, 6.5] + [7] * 6)
    run = hx.simulate(s, 30, inputs={"part.u": hx.Sine(0, 1, 7)})
    assert run["part.y"] == approx(np.sin(math.tau * np.maximum(run.t - 2.5, 0) / 7), abs=1e-4)
    assert hx.solve(s, fix={"part.u": 3})["part.y"] == 3


def test_a_delay_in_a_loop_gives_the_method_of_steps():
    class Decay(hx.Model):
        x, late = hx.Variable(at_rest=1), hx.Input()

        def equations(self):
            yield Eq(hx.der(self.x), -self.late)

    s = hx.System()
    s.decay = Decay()
    s.delay = Delay(duration=1, u=s.decay.x)
    s.connect(s.delay.y, s.decay.late)
    whole = hx.simulate(s, 6, 0.01, start=hx.Rest(T=290), tolerance=1e-7)
    exact = sum((-1) ** k * np.maximum(whole.t - k + 1, 0) ** k / math.factorial(k) for k in range(8))
    assert whole["decay.x"] == approx(exact, abs=2e-6)
    later = hx.simulate(s, 3.5, start=hx.simulate(s, 2.5, 0.01, start=hx.Rest(T=290), tolerance=1e-7), tolerance=1e-7)
    assert later["decay.x"][-1] == approx(exact[-1], abs=2e-5)


def test_a_delayed_thermostat_overshoots_as_it_should():
    s = heated_body()
    s.thermostat = OnOff(on=300, off=305, u=s.body.T)
    s.delay = Delay(duration=10, u=s.thermostat.y)
    s.heater.Q = 4000 * s.delay.y
    run = hx.simulate(s, 100, tolerance=1e-6)
    assert times(run)[1] == approx(10 + 100 * math.log(40 / 25), rel=1e-4)
    cooling = math.exp(-(100 - times(run)[1] - 10) / 100)
    assert run["body.T"][-1] == approx(290 + (40 - 25 * math.exp(-0.1)) * cooling, abs=0.005)


def test_a_delay_is_refused_where_it_cannot_be_followed():
    s = heated_body()
    s.heater.Q, s.delay = 0, Delay(duration=10, u=s.body.T)
    with pytest.raises(hx.SpecificationError, match="delay delays a value, and a linear model cannot"):
        hx.linearize(s, "heater.Q", "delay.y")
    with pytest.raises(hx.SpecificationError, match="cannot change during a run"):
        hx.simulate(s, 5, inputs={"delay.duration": hx.Step(10, 20, 1)})


@pytest.fixture
def controlled():
    s = heated_body()
    s.sensor = Sensor(time_constant=1, u=s.body.T)
    s.pi = PIController(u=s.sensor.y, setpoint=310, gain=300, integral_time=50, y_max=5000)
    s.connect(s.pi.y, s.heater.Q)
    return s


def test_a_controller_that_is_off_holds_its_output_and_takes_over_without_a_bump(controlled):
    inputs = {"pi.enabled": hx.Table([(20, 1), (20, 0), (300, 0), (300, 1)]), "room.T": hx.Step(290, 280, 0)}
    run = hx.simulate(controlled, 1500, 0.1, inputs=inputs)
    y = run["pi.y"]
    assert run.events == ((20, "pi.off"), (300, "pi.on"))
    assert np.ptp(y[200:3001]) < 1e-6 and np.abs(np.diff(y)).max() < 5
    assert run["body.T"][3000] < 308 and run["body.T"][-1] == approx(310, abs=0.01)


def test_a_controller_that_is_off_gives_y_off(controlled):
    steady = hx.solve(controlled, fix={"pi.enabled": 0, "pi.y_off": 500})
    assert steady["body.T"] == approx(295) and not steady.warnings
    simulation = hx.Simulation(controlled, steady, {"pi.enabled": 0, "pi.y_off": 500})
    assert simulation.step(100)["pi.y"] == 500
    assert simulation.step(1e-3, {"pi.enabled": 1})["pi.y"] == approx(500, abs=0.2)
    assert simulation.step(2000)["body.T"] == approx(310, abs=0.01)


def test_a_controller_that_has_never_been_on_gives_nothing(controlled):
    for start in (None, hx.Rest(T=290)):
        assert not hx.simulate(controlled, 100, start=start, fix={"pi.enabled": 0})["pi.y"].any()
    assert hx.Simulation(controlled).step(100, {"pi.enabled": 0})["pi.y"] == approx(2000)


def test_a_delay_passes_on_a_pulse_that_is_briefer_than_the_outputs():
    s = heated_body()
    s.film.G, s.delay = 1e-9, Delay(duration=5000)
    s.heater.Q = s.delay.y
    pulse = hx.Table([(1000, 0), (1005, 1e4), (1010, 0)])
    run = hx.simulate(s, 20000, 5000, start=hx.Rest(T=290), inputs={"delay.u": pulse}, tolerance=1e-6)
    assert run["body.T"] == approx([290, 290, 295, 295, 295], abs=0.02)


def test_a_delay_says_when_its_past_is_lost():
    s = alone(Delay(duration=10, u=1))
    first = hx.simulate(s, 4)
    assert not (second := hx.simulate(s, 4, start=first)).warnings
    assert "only 4 s of the past" in hx.simulate(s, 4, start=second).warnings[0]


def test_a_schedule_goes_by_the_clock_whatever_the_start_has():
    earlier = hx.simulate(alone(Schedule([(0, 1), (3, 0)], period=10)), 4)
    run = hx.simulate(alone(Schedule([(0, 5), (3, 7)], period=10)), 10, 1, start=earlier)
    assert list(run["part.y"]) == [7] * 6 + [5] * 3 + [7] * 2 and list(times(run)) == [0, 6, 9]


def test_each_case_of_a_sweep_has_its_own_controller():
    calls = []
    s = alone(SampledController(lambda t, u: (calls.append(t), len(calls))[1], period=1, u=0))
    assert list(hx.sweep(s, {"part.u": [1, 2, 3]}, t_end=4)["part.y"]) == [5, 5, 5]


def test_a_linear_model_leaves_out_a_controller_that_is_off(controlled):
    model = hx.linearize(controlled, "pi.setpoint", "pi.y", fix={"pi.enabled": 0})
    assert not model.C.any() and not model.D.any()
