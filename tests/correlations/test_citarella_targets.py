"""The laws against the measurements of Citarella et al. (2019): R32 and R290 boiling in a 6 mm tube."""

import runpy

import numpy as np
import pytest
from correlation_cases import TUBE, saturated
from pytest import approx
from validation.boiling_papers import MEASURED_DRYOUT

from hxnet.correlations import TwoPhaseFlow, correlation


def predict(kind, name, fluid, celsius=25, **state):
    return correlation(kind, name)(TwoPhaseFlow(saturated(fluid, celsius), TUBE, **state))


@pytest.mark.parametrize("name", ["wojtan", "kim_mudawar"])
def test_dryout_quality(name):
    errors = [
        abs(predict("dryout", name, fluid, G=G, x=0.5, q=q) - measured) for fluid, G, q, measured in MEASURED_DRYOUT
    ]
    assert max(errors) < 0.16
    assert np.mean(errors) < 0.08
    for fluid in ("R32", "R290"):
        assert np.all(np.diff(predict("dryout", name, fluid, G=220, x=0.5, q=[10e3, 20e3, 40e3])) < 0)


def test_r32_from_low_to_high_quality():
    wojtan = predict("boiling", "wojtan", "R32", G=301, x=np.linspace(0.1, 0.8, 8), q=10e3)
    assert np.all(np.diff(wojtan) > 0)
    assert wojtan[-1] == approx(10e3, rel=0.15)
    assert predict("boiling", "gungor_winterton_1986", "R32", G=301, x=0.1, q=10e3) == approx(6e3, rel=0.15)


@pytest.mark.parametrize("name", ["wojtan", "gungor_winterton_1986"])
def test_r290_falls_short_of_the_measured_9_to_10_kW(name):
    x = np.linspace(0.1, 0.8, 71)
    htc = predict("boiling", name, "R290", G=[[150], [220], [300]], x=x, q=20e3)
    assert np.all((htc > 5e3) & (htc < 10e3))
    # Only Wojtan's peak just before dry-out gets into the measured band.
    off_peak = (x < 0.55) | (x == x[-1]) if name == "wojtan" else x > 0
    assert np.all(htc[:, off_peak] < 8.5e3)


@pytest.mark.parametrize("fluid", ["R32", "R290"])
@pytest.mark.parametrize(
    "name", ["wojtan", "gungor_winterton_1986", "gungor_winterton_1987", "kim_mudawar", "mikielewicz"]
)
def test_four_times_the_heat_flux(name, fluid):
    low, high = predict("boiling", name, fluid, G=220, x=np.linspace(0.2, 0.6, 5), q=[[10e3], [40e3]])
    assert 1.5 < high.mean() / low.mean() < 2.1


@pytest.mark.parametrize("name", ["friedel", "zhang_webb"])
def test_pressure_gradient_with_mass_flux_and_temperature(name):
    slow, fast = predict("friction", name, "R32", 35, G=[151, 301], x=0.8)
    assert 3 < fast / slow < 3.5
    for fluid in ("R32", "R290"):
        cool, warm = (predict("friction", name, fluid, celsius, G=150, x=0.8) for celsius in (25, 35))
        assert 0.20 < 1 - warm / cool < 0.28


@pytest.mark.parametrize("celsius", [25, 35])
def test_r290_has_three_times_the_gradient_of_r32(celsius):
    r290, r32 = (predict("friction", "zhang_webb", fluid, celsius, G=150, x=[0.2, 0.8]) for fluid in ("R290", "R32"))
    assert r290 / r32 == approx(3, rel=0.15)


def test_the_validation_script_prints_its_tables(repository, capsys):
    runpy.run_path(str(repository / "benchmarks" / "validation" / "boiling_papers.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert "Citarella" in printed
    assert "Mikielewicz" in printed
    assert "nan" not in printed.split()
