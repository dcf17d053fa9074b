"""A calibration's bad readings and its predictions, against linear regression."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from test_studies import body as heated_body

import hxnet as hx

Q = np.linspace(50, 300, 7)
T = 295 + Q / 4 + np.random.default_rng(0).normal(0, 0.3, len(Q))


@pytest.fixture(scope="module")
def body():
    return heated_body()


def calibrated(body, data, **options):
    return hx.calibrate(body, ["loss.G", "room.T"], data, "mass.T", **options)


def test_predictions_and_their_errors_are_those_of_a_straight_line(body):
    fit = calibrated(body, {"heater.Q": Q, "mass.T": T})
    found = fit.predict({"heater.Q": [20, None, -1e5, "0.4 kW"]})
    line, covariance = np.polyfit(Q, T, 1, cov=True)
    at = np.array([[20, 1], [400, 1]])
    assert found["mass.T"][[0, 3]].tolist() == approx(at @ line)
    assert found["u_mass.T"][[0, 3]].tolist() == approx(np.diag(at @ covariance @ at.T) ** 0.5, rel=1e-4)
    assert found["fault"].astype(bool).tolist() == found["mass.T"].isna().tolist() == [False, True, True, False]
    again = fit.predict({"heater.Q": Q, "mass.T": T}, ["mass.T", "loss.Q"])
    assert again["mass.T"].tolist() == approx(fit.predicted["mass.T"].tolist())
    assert again["loss.Q"].tolist() == approx(Q)
    assert pickle.loads(pickle.dumps(fit)).values == fit.values


def test_a_run_is_predicted_from_the_start_of_the_calibration(body):
    t = np.array([0.0, 50, 100, 200])
    fit = hx.calibrate(body, "mass.C", {"t": t, "mass.T": 310 - 20 * np.exp(-t / 140)}, "mass.T", start=hx.Rest(T=290))
    found = fit.predict({"t": t, "heater.Q": 50})
    assert found["mass.T"].tolist() == approx(300 - 10 * np.exp(-t / 140), abs=0.01)


@pytest.mark.parametrize("bad", [[9.9e37], [-999], [-5], [1500.3], [20], [1500, 1490]])
def test_an_absurd_reading_is_named_and_left_out(body, bad):
    rows = [2, 5][: len(bad)]
    data = pd.DataFrame({"heater.Q": Q, "mass.T": T})
    data.loc[rows, "mass.T"] = bad
    fit = calibrated(body, data)
    slope, room = np.polyfit(np.delete(Q, rows), np.delete(T, rows), 1)
    assert fit.values == approx({"loss.G": 1 / slope, "room.T": room}, rel=1e-5)
    for row, warning in zip(rows, fit.warnings, strict=True):
        assert f"row {row}" in warning and "mass.T" in warning and "left out" in warning


def test_a_doubtful_reading_is_named_and_counts(body):
    read = T + 15 * (np.arange(len(Q)) == 3)
    fit = calibrated(body, {"heater.Q": Q, "mass.T": read})
    assert fit.values["room.T"] == approx(np.polyfit(Q, read, 1)[1])
    assert fit.warnings[0].startswith("In row 3, mass.T")


def test_summaries_and_rows_without_their_conditions_are_left_out(body):
    data = {"note": ["Mean", *"abcdefgh"], "heater.Q": [1, None, *Q], "mass.T": [400, 400, *T]}
    fit = hx.calibrate(body, ["loss.G", "room.T"], data, {"mass.T": [9, 9] + [0.3] * 7}, keep_going=True)
    assert fit.values["room.T"] == approx(np.polyfit(Q, T, 1)[1])
    assert fit.predicted.index.tolist() == list(range(2, 9)) and len(fit.warnings) == 2


def test_units_may_stand_in_the_headings(body):
    fit = calibrated(body, {"heater.Q [kW]": Q / 1000, "mass.T (°C)": T - 273.15})
    found = fit.predict({"heater.Q [kW]": [0.02, "400 W"]})
    assert found["mass.T"].tolist() == approx(np.polyval(np.polyfit(Q, T, 1), [20, 400]))
    with pytest.raises(hx.SpecificationError, match="name it 't'"):
        fit.predict({"Timestamp": [0, 1]})
