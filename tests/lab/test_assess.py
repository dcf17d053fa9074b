"""Ranking correlations on measurements, and fitting their constants."""

import math

import fluids
import ht
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from validation import rankings

import hxnet as hx
from hxnet.cli import main
from hxnet.components import Preheater, Sink, Source
from hxnet.correlations import Duct, TwoPhaseFlow, available, correlation
from hxnet.lab import assess, fit_correlation, read_table

RATIOS = np.array([1.1, 0.8, 1.5, 1.0])  # of Cooper's value to the measured one
STATES = [("R-134a", 8, 10, 15), ("R134a", 8, 20, 30), ("propane", 1, 25, 20), ("R290", 8, 5, 40)]
COOPER = np.array(
    [
        ht.Cooper(PropsSI("P", "T", T + 273.15, "Q", 0, f), PropsSI("Pcrit", f), 1e3 * PropsSI("M", f), q=1e3 * q)
        for f, (_, _, T, q) in zip(["R134a", "R134a", "R290", "R290"], STATES, strict=True)
    ]
)
CLEAN = "fluid,tube,D [mm],G,x,T_sat [°C],q (kW/m2),htc\n" + "".join(
    f"{fluid},smooth,{D},300,0.{number + 2},{T},{q},{htc}\n"
    for number, ((fluid, D, T, q), htc) in enumerate(zip(STATES, COOPER / RATIOS, strict=True))
)


@pytest.fixture
def saved(tmp_path):
    def saved(text=CLEAN, name="rig.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return saved


def points(count=24, seed=1, fluid="R290"):
    random = np.random.default_rng(seed).uniform
    spans = {"G": (150, 500), "x": (0.1, 0.7), "q": (5e3, 4e4), "T_sat": (275, 320)}
    return pd.DataFrame({"fluid": fluid, "diameter": 6e-3} | {name: random(*at, count) for name, at in spans.items()})


def flow_of(table):
    fluid = hx.Fluid(table.fluid.iloc[0])
    saturation = fluid.saturation(fluid.p_dew(table.T_sat.to_numpy()))
    return TwoPhaseFlow(saturation, Duct(table.diameter), G=table.G, x=table.x, q=table.q)


def test_scores_groups_and_ranges(saved):
    found = assess(saved())
    measured = COOPER / RATIOS
    r2 = 1 - np.sum((COOPER - measured) ** 2) / np.sum((measured - measured.mean()) ** 2)
    assert found.kind == "boiling"
    assert found.ranking.loc["cooper"].tolist()[:5] == pytest.approx([4, 0.2, 0.1, 0.75, r2], abs=1e-4)
    assert found.ranking.mean_absolute_error.is_monotonic_increasing
    assert found.by_fluid.mean_absolute_error.xs("cooper", level="law").to_dict() == pytest.approx(
        {"R134a": 0.15, "R290": 0.25}, abs=1e-4
    )
    liquid, vapour, sigma = (PropsSI(key, "T", 298.15, "Q", x, "R290") for key, x in (("D", 0), ("D", 1), ("I", 0)))
    assert found.points.Con[4] == pytest.approx(fluids.Confinement(1e-3, liquid, vapour, sigma), rel=1e-3)
    assert found.by_class.loc[("minichannel", "cooper"), "mean_relative_error"] == pytest.approx(0.5, abs=1e-4)
    assert found.ranking.loc["kim_mudawar", ["outside_range", "outside_in"]].tolist() == [3, "diameter"]
    assert set(available("boiling")) - set(found.ranking.index) == {"amalfi"}
    assert "amalfi is skipped. Amalfi's correlation needs the duct's chevron_angle" in str(found)
    assert "amalfi" in assess(saved(), given={"chevron_angle": "60 deg"}).ranking.index


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("Refrigerant,tube,d_mm,G_kg_m2s,Quality,T_sat_C,q_kW_m2,h_exp_W_m2K", {}),
        ("FLUID,TUBE,DH [MM],MASS FLUX (KG/M2S),X,TSAT (°C),HEAT FLUX (KW/M2),HTC", {}),
        ("fluid,x_1,\"D, mm\",G / kg m-2 s-1,x [-],T in °C,q'' [kW/m²],α [W/(m²·K)]", {}),  # noqa: RUF001
        ("fluid,tube,bore,G,x,T_sat [°C],q (kW/m2),k", {"columns": {"diameter": "bore [mm]", "htc": "k"}}),
        ("fluid,tube,D [mm],Q,x,T_sat [°C],q (kW/m2),htc", {"given": {"G": "30 g/cm2s"}}),
    ],
)
def test_columns_are_found_by_common_names(saved, header, options):
    other = assess(saved(header + CLEAN[CLEAN.index("\n") :]), **options)
    pd.testing.assert_frame_equal(other.points, assess(saved()).points)


def test_a_frame_gives_what_its_file_gives(saved):
    for table in (read_table(saved()), pd.read_csv(saved())):
        pd.testing.assert_frame_equal(assess(table).ranking, assess(saved()).ranking)


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("fluid=Propane", [4, 5]),
        ("fluid != R134a", [4, 5]),
        ("TUBE=Smooth", [2, 3, 4, 5]),
        ("x<=0.3", [2, 3]),
        ("T_sat > 10 degC", [3, 4]),
        ("diameter<0.2 cm", [4]),
        ("row!=2,5", [3, 4]),
        ("x=0.2,0.5", [2, 5]),
    ],
)
def test_filters(saved, where, rows):
    found = assess(saved(), where=where, laws="cooper")
    assert found.points.index.tolist() == rows
    assert f"The filter {where!r} removed {4 - len(rows)} of 4 rows." in found.notes


def test_no_row_goes_in_silence(saved):
    text = CLEAN.replace("300,0.3", "n/a,0.3").replace("propane", "SES36") + "R999,finned,?,,7\n"
    found = assess(saved(text), where="tube=smooth")
    assert "A missing value in column 'G' removed row 3." in found.notes
    assert any(note.startswith("wojtan leaves out row 4.") and "no viscosity" in note for note in found.notes)
    assert "SES36: CoolProp lacks this fluid's surface tension, so it is estimated." in found.notes
    assert found.ranking.points.is_monotonic_decreasing
    assert (found.ranking.points["cooper"], found.ranking.points["wojtan"]) == (3, 2)
    supplied = hx.Fluid("SES36", surface_tension=0.014, viscosity=2e-4, conductivity=0.08)
    assert set(assess(saved(text), where="tube=smooth", fluids=[supplied]).ranking.points) == {3}


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("0.3,", "30,", {}, "row 3, column 'x': the quality is 30, but must be at least 0 and at most 1"),
        ("300,0.4", "-300,0.4", {}, "row 4, column 'G': .* must be above 0"),
        ("0.4,25", "0.4,125", {}, "row 4, column 'T_sat': propane"),
        ("R-134a", "R143x", {}, "row 2, column 'fluid': Unknown fluid"),
        ("D [mm]", "D", {}, "column 'D': 8 m is an unlikely diameter"),
        (" (kW/m2)", "", {}, "column 'q': 40 W/m.2 is an unlikely heat flux"),
        (" [°C]", "", {}, "row 2, column 'T_sat': .* Is the unit right"),
        ("(kW/m2)", "(kW)", {"kind": "boiling"}, "Column 'q' is in 'kW', which is not a unit of the heat flux"),
        ("q (kW/m2)", "Q", {}, "does not show whether it is of boiling or of condensation"),
        ("tube", "h_tp", {}, "could be column 'h_tp' or 'htc'"),
        ("", "", {"where": "tube=smoth"}, "Did you mean 'smooth'"),
        ("", "", {"where": "tub=smooth"}, "no column 'tub'"),
        ("", "", {"where": "D<2"}, "the column is in mm, so add a unit"),
        ("", "", {"where": "x>0.1 and x<0.3"}, "Write one comparison"),
        ("", "", {"where": "x=0,2"}, "Write a decimal point"),
        ("", "", {"where": "x>0.9"}, "No row .* is left"),
        ("", "", {"given": {"diametre": 1}}, "Did you mean 'diameter'"),
        ("", "", {"kind": "friction"}, "no column for the frictional pressure gradient"),
        ("", "", {"laws": "amalfi"}, "No correlation can be evaluated"),
    ],
)
def test_faults_are_named(saved, old, new, options, message):
    with pytest.raises(hx.HxnetError, match=message):
        assess(saved(CLEAN.replace(old, new, 1)), **options)


def test_the_kind(saved):
    assert assess(saved(name="condensing.csv")).kind == "condensation"
    assert assess(points().assign(htc=3e3, dpdz=3e3), laws="friedel").kind == "friction"
    assert assess(points().assign(htc=3e3, q=-1e4)).kind == "condensation"
    found = assess(points().drop(columns="q").assign(dpdz=3e3))
    assert (found.kind, found.notes[1:]) == ("friction", ("kim_mudawar_boiling is skipped. It needs the heat flux q.",))


def test_a_blend_boils_midway_between_bubble_and_dew():
    T = (PropsSI("T", "P", 8e5, "Q", 0, "R407C") + PropsSI("T", "P", 8e5, "Q", 1, "R407C")) / 2
    table = points(3, fluid="R407C").assign(htc=4e3, T_sat=T)
    by_pressure = assess(table.assign(p_sat=8e5), laws="cooper")
    np.testing.assert_allclose(assess(table, laws="cooper").points.cooper, by_pressure.points.cooper, rtol=1e-4)
    assert "is it absolute" not in str(by_pressure)
    assert "is it absolute" in " ".join(assess(table.assign(p_sat=7e5), laws="cooper").notes)


@settings(max_examples=8)
@given(seed=st.integers(0, 99), law=st.sampled_from(available("friction")[1:]), factor=st.floats(0.5, 2))
def test_scaled_predictions_score_their_scale_in_any_order(seed, law, factor):
    parts = [points(4, seed, fluid) for fluid in ("R290", "R134a")]
    table = pd.concat([part.assign(dpdz=correlation("friction", law)(flow_of(part)) / factor) for part in parts])
    scores = assess(table.sample(frac=1, random_state=seed), laws=law).ranking.loc[law]
    assert (scores.mean_absolute_error, scores.mean_relative_error) == pytest.approx((abs(factor - 1), factor - 1))


def test_parity_plots_show_every_point(saved):
    figure = assess(saved(), laws=["cooper"]).plot()
    drawn = np.vstack([line.get_xydata() for line in figure.axes[0].lines if line.get_marker() != "None"])
    plt.close(figure)
    np.testing.assert_allclose(np.sort(drawn, axis=0), np.sort([COOPER / RATIOS, COOPER]).T / 1e3, rtol=1e-4)


def test_commands(saved, tmp_path, capsys):
    file, out, plot = str(saved()), str(tmp_path / "out.csv"), tmp_path / "parity.png"
    assert main(["assess", file, "--where", "fluid=R134a", "--law", "cooper", "--csv", out, "--plot", str(plot)]) == 0
    assert "15.0 %" in capsys.readouterr().out
    assert read_table(out).mean_absolute_error.tolist() == pytest.approx([0.15] * 3, abs=1e-4)
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert main(["fit", file, "cooper", "C", "--csv", out]) == 0
    assert read_table(out).value.item() == pytest.approx(55 / stats.gmean(RATIOS), rel=1e-4)
    assert main(["fit", file, "cooper", "C", "n", "--by", "class"]) == 1
    assert "minichannel: There are fewer rows" in capsys.readouterr().out
    assert main(["assess", file, "--csv", file]) == 1
    with pytest.raises(hx.HxnetError, match="would be overwritten"):
        assess(file).to_csv(file)
    assert (tmp_path / "rig.csv").read_text("utf-8") == CLEAN


def power_law(flow, *, ln_C=1.0, n=0.7):
    return math.e**ln_C * flow.q**n


def scattered(count=24, seed=1):
    table = points(count, seed)
    return table.assign(htc=9 * table.q**0.65 * np.random.default_rng(seed + 1000).lognormal(0, 0.1, count))


def test_a_power_law_fits_as_linear_regression_does():
    table = scattered()
    fit = fit_correlation(table, power_law, ["ln_C", "n"], folds=len(table))
    x, y = np.log(table.q), np.log(table.htc)
    line = stats.linregress(x, y)
    assert fit.values == pytest.approx({"ln_C": line.intercept, "n": line.slope})
    assert fit.intervals["n"] == pytest.approx(stats.t.interval(0.95, len(x) - 2, line.slope, line.stderr))
    leverage = 1 / len(x) + (x - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)
    residuals = line.intercept + line.slope * x - y
    assert fit.error == pytest.approx(np.mean(np.abs(np.expm1(residuals))))
    assert fit.cross_validated_error == pytest.approx(np.mean(np.abs(np.expm1(residuals / (1 - leverage)))))


def test_cross_validation_is_seeded_or_by_series():
    table = scattered().assign(series=["a", "b"] * 12)
    errors = [fit_correlation(table, "cooper", "C", seed=seed).cross_validated_error for seed in (1, 1, 2)]
    assert errors[0] == errors[1] != errors[2]
    held_out = fit_correlation(table, "cooper", "C", folds="series").points.held_out[table.series == "a"]
    other = fit_correlation(table, "cooper", "C", where="series=b").law
    np.testing.assert_allclose(held_out, other(flow_of(table[table.series == "a"])), rtol=1e-6)


def test_the_exponent_of_each_group_of_fluids_is_recovered():
    law, exponents = correlation("boiling", "mikielewicz"), {"R134a": 1.0, "R290": -0.86, "R600a": -0.86, "R32": 0.0}
    parts = {fluid: points(8, fluid=fluid) for fluid in exponents}
    table = pd.concat([part.assign(htc=law.with_constants(a=exponents[f])(flow_of(part))) for f, part in parts.items()])
    fits = fit_correlation(table, law, "a", by={"synthetic": ["R-134a"], "natural": ["propane", "isobutane"]})
    assert {group: fit.values["a"] for group, fit in fits.items()} == pytest.approx({"synthetic": 1, "natural": -0.86})
    assert "Belonging to no group removed 8 rows" in str(fits)


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, name) for kind in ("boiling", "condensation", "friction") for name in available(kind)]
)
def test_every_law_can_be_fitted(kind, name):
    law, table = correlation(kind, name), points(6)
    constant, value = next(iter(law.constants.items()))
    plates = {"chevron_angle": 1.0, "length": 0.3}
    flow = flow_of(table)
    flow = TwoPhaseFlow(flow.saturation, Duct(6e-3, **plates), G=table.G / 10, x=flow.x, q=flow.q)
    measured = law.with_constants(**{constant: 1.1 * value})(flow)
    table = table.assign(G=flow.G, **{"dpdz [Pa/m]" if kind == "friction" else "htc [W/m2K]": measured})
    fit = fit_correlation(table, law, constant, given=plates, folds=2)
    assert fit.error < 1e-6
    assert fit.values[constant] == pytest.approx(1.1 * value) or "no effect" in fit.warnings[0]


def test_constants_that_the_data_cannot_tell_apart():
    table = scattered().assign(q=2e4)
    fit = fit_correlation(table, "cooper", ["C", "n"])
    assert "cannot tell C and n apart" in str(fit)
    assert fit.errors["n"] == math.inf
    assert "m has no effect" in fit_correlation(table, "mikielewicz", "m").warnings[0]
    assert fit_correlation(table, "mikielewicz", ["m", "n"]).values == pytest.approx(
        {"m": -1, "n": fit_correlation(table, "mikielewicz", "n").values["n"]}
    )


def test_fits_that_cannot_be_are_refused():
    with pytest.raises(hx.ConvergenceError, match="found no best values"):
        fit_correlation(points().assign(htc=5e4), "mikielewicz", "a")
    with pytest.raises(hx.SpecificationError, match="no constant 'c'"):
        fit_correlation(scattered(), "cooper", "c")
    with pytest.raises(hx.SpecificationError, match="symbols"):
        fit_correlation(scattered(), lambda flow, a=1.0: math.exp(a) * flow.q, "a")


def test_a_fitted_law_serves_in_a_pipe():
    fit = fit_correlation(scattered(), "cooper", "C")

    def coefficient(law):
        s = hx.System()
        s.supply, s.drain = Source("R290", m_flow=0.01, x=0.3), Sink(p="8 bar")
        s.tube = Preheater(length=1, diameter="6 mm", cells=2, Q=400, boiling=law)
        s.chain(s.supply, s.tube, s.drain)
        return hx.solve(s)["tube.htc"]

    np.testing.assert_allclose(coefficient(fit.law) / coefficient("cooper"), fit.values["C"] / 55, rtol=1e-3)


def test_public_measurements_score_as_with_ht_and_fluids(data_folder):
    by_wall, by_flux, cooper, friction = rankings.cross_checks(data_folder).to_numpy()
    assert (by_wall[1], friction[1]) == pytest.approx((0.185, 0.160), abs=5e-4)
    assert max(by_flux[2], cooper[2]) < 1e-3
    assert friction[0] == pytest.approx(friction[1], abs=5e-3)


def test_a_law_fitted_to_a_blend_gives_the_same_values_in_a_channel():
    def run(law):
        s = hx.System()
        s.feed, s.drain = Source("R407C", m_flow=0.019, p=6e5, x=0.3), Sink()
        s.tube = Preheater(length=3, diameter=9e-3, Q=1500, cells=4, boiling=law)
        s.chain(s.feed, s.tube, s.drain)
        return hx.solve(s)

    r = run(correlation("boiling", "liu_winterton").with_constants(factor=1.2))
    columns = {"p_sat": "p", "G": "G", "x": "x", "q": "q", "htc": "htc"}
    table = pd.DataFrame({"fluid": "R407C", "diameter": 9e-3} | {key: r[f"tube.{of}"] for key, of in columns.items()})
    fitted = fit_correlation(table, "liu_winterton", ["factor"], kind="boiling", folds=2)
    assert fitted.law.constants["factor"] == pytest.approx(1.2, rel=1e-3)
