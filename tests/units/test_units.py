"""The reader of units, against scipy.constants and NIST SP 811."""

import math
import random
import subprocess
import sys

import pint
import pytest
from pytest import approx
from scipy import constants as c

import hxnet as hx
from hxnet import units
from hxnet.components import ReversingValve
from hxnet.tables.meaning.headings import si_unit, split_heading
from hxnet.units.vocabulary import WORDS, rare_meanings

BTU_H, HTC = c.Btu / c.hour, "W/(m^2 K)"


@pytest.mark.parametrize(
    ("texts", "declared", "value"),
    [
        ("1 cm^3/rev; 1 cc/rev; 1 ml/r; 1 cm³/Rev; 1 CC", "m^3", 1e-6),
        ("1 in3/rev; 1 cu in", "m^3", c.inch**3),
        ("3000 RPM; 3000 r/min; 3000 min⁻¹; 3000 U/min; 50 hz; 314.159265 rad/s", "1/s", 50),
        ("3000 rpm; 50 1/s; 314.159265 rad/s", "Hz", 50),
        ("3000 rpm; 50 Hz; 3000 1/min; 314.159265 1/s", "rad/s", 100 * math.pi),
        ("2 N m/rad; 0.002 kN m", "N m", 2),
        ("2 N m; 0.03490659 N m/deg", "N m/rad", 2),
        ("30 cm3/U; 30 cc/tr", "m^3", 3e-5),
        ("60 CMM", "m^3/s", 1),
        ("2 GHz", "1/s", 2e9),
        ("2 hm; 20 dam", "m", 200),
        ("2 ks", "s", 2000),
        ("2 kK", "K", 2000),
        ("2 dg/s", "kg/s", 2e-4),
        ("2 F; 2e6 uF", "A s/V", 2),
        ("2 VDC; 2 V AC; 2000 mVdc; 2 Vrms; 2 V (DC)", "V", 2),
        ("4 mA; 4 mADC; 0.004 Amps", "A", 0.004),
        ("30 rpm/bar; 0.5 Hz/bar", "1/(s Pa)", 5e-6),
        ("10 deg K; 10 deg C; 18 Deg F; 18 degR; 10 °K", "delta_K", 10),
        ("100 ºC; 100 ℃; 100 C; 100 degrees Celsius; 212 DEG F; 212 deg. F; 212 ° F; 671.67 °R", "K", 373.15),
        ("1 kW/m2K; 1 KW/M2K; 1 kW/m²·°C; 1 kW m-2 K-1; 1 kW/m^2/K", HTC, 1000),
        ("1 Btu/h-ft2-F; 1 BTU/hr·ft²·°F; 1 Btu/hft2F; 1 Btuh/sq ft F", HTC, 5.678263),
        ("1 W/mK; 1 w/m.k", "W/(m K)", 1),
        ("1 Btu/lbF; 1 btu/lbm-R; 4.1868 kJ/kgK", "J/(kg K)", 4186.8),
        ("1 Btu/lb", "J/kg", 2326),
        ("2 barg; 2 bar(g); 2 BAR G; 200 kPag; 0.2 MPa (gauge)", "Pa", 2e5 + c.atm),
        ("2 bara; 2 bar (a); 2 bar abs; 0.2 mpa; 2000 MBAR", "Pa", 2e5),
        ("1 psig", "Pa", c.psi + c.atm),
        ("1 inH2O; 1 in. w.g.; 1 in of water; 25.4 mmH₂O; 25.4 mm WC", "Pa", 249.0889),
        ("1 inHg; 25.4 mm Hg", "Pa", 3386.389),
        ("1 kg/cm2; 1 kgf/cm²", "Pa", c.kgf * 1e4),
        ("60 gpm; 60 US gal/min", "m^3/s", c.gallon),
        ("60 CFM; 60 acfm; 60 cubic feet per minute", "m^3/s", c.foot**3),
        ("60 lpm; 60 l/min; 3.6 M3/H", "m^3/s", 1e-3),
        ("12 MBH; 1 TR; 1 RT; 12 kBtu/hr; 1 ton of refrigeration", "W", 12000 * BTU_H),
        ("1 HP", "W", c.hp),
        ("1 cP; 1 cp; 1 mPa·s; 1 mpa.s; 0.001 kg/ms", "Pa s", 1e-3),
        ('1 3/8 in; 1-3/8"; 1375 mil', "m", 1.375 * c.inch),
        ("1 nautical_mile", "m", c.nautical_mile),
        ("1 mW; 0.000000001 MW", "W", 1e-3),
        ("50 %; 50 %RH; 500 g/kg", "", 0.5),
    ],
)
def test_what_data_sheets_print(texts, declared, value):
    for text in texts.split("; "):
        assert units.read(text, declared, "x") == approx(value, rel=1e-6), text


@pytest.mark.parametrize(
    ("texts", "declared", "message"),
    [
        ("ton; Tons", "W", "'TR' for tons of refrigeration"),
        ("MBtu/h; mbtuh", "W", "'kBtu' for a thousand"),
        ("mw", "W", "Write 'MW' or 'mW'"),
        ("ML/min", "m^3/s", "'mL'"),
        ("nl/h; NL/min; ln/min; Nm3/h; Nm³/h; Sm3/h; scfm; SLPM; sccm; m3(n)/h", "m^3/s", "normal or standard"),
        ("rad; deg; rev", "", "not a plain number"),
        ("cm^3", "m^3/rad", "not a plain number"),
        ("mt; MT", "kg", "'t' for 1000 kg"),
        ("gr/s; gr/h", "kg/s", "'g' for grams"),
        ("MV", "V", "small m"),
        ("Mgal; mgal", "m^3", "not a known unit"),
        ("pin; din", "m", "not a known unit"),
        ("min; cfm", "m", "wrong unit"),
        ("pa", "s", "wrong unit"),
        ("deg", "K", "degC"),
        ("kg/; (kg; kg^; 2 kg", "kg", "not a known unit"),
    ],
)
def test_what_is_doubtful_is_refused(texts, declared, message):
    for text in texts.split("; "):
        with pytest.raises(hx.SpecificationError, match=message):
            units.convert(1.0, text, declared, "x")


def test_a_gauge_pressure_has_no_offset_in_a_difference():
    for name in ("valve.dp", "dP_coil", "Δp", "check.cracking_pressure", "The uncertainty of tank.p", "curve rise"):
        assert units.read("2 barg", "Pa", name) == 2e5, name
    for name in ("drop.p", "dp_cell.inlet.p", "p_riser"):
        assert units.read("2 barg", "Pa", name) == 301325, name


def test_random_compounds_in_any_style():
    kinds = {
        "W": {"kW": 1e3, "hp": c.hp, "MBH": 1e3 * BTU_H, "TR": 12e3 * BTU_H},
        "kg": {"g": c.gram, "lb": c.lb, "lbm": c.lb, "oz": c.oz},
        "J": {"kJ": 1e3, "Btu": c.Btu, "kcal": 1e3 * c.calorie, "kWh": 3.6e6},
        "m": {"mm": 1e-3, "cm": 1e-2, "ft": c.foot, "in": c.inch},
        "s": {"s": 1, "min": c.minute, "h": c.hour, "hr": c.hour},
        "K": {"K": 1, "°C": 1, "F": c.degree_Fahrenheit, "deg F": c.degree_Fahrenheit, "degR": c.degree_Fahrenheit},
        "Pa": {"bar": c.bar, "psi": c.psi, "torr": c.torr, "kPa": 1e3},
    }
    draw = random.Random(16)
    for _ in range(300):
        top, *below = draw.sample(list(kinds), draw.randint(2, 4))
        word, factor = draw.choice(list(kinds[top].items()))
        marks, words, declared = draw.choice([{2: "2", 3: "3"}, {2: "²", 3: "³"}, {2: "^2", 3: "**3"}]), [], []
        for kind in below:
            (other, size), power = draw.choice(list(kinds[kind].items())), draw.randint(1, 3) if kind == "m" else 1
            factor /= size**power
            words.append(other + marks.get(power, ""))
            declared.append(f"{kind}^{power}")
        text = draw.choice(["{}/{}", "{} / {}"]).format(word, draw.choice(" -.·*/").join(words))
        text, unit = draw.choice([str, str.upper, str.lower])(text), f"{top}/({' '.join(declared)})"
        assert units.read(f"3 {text}", unit, "x") == approx(3 * factor, rel=1e-6), text


def test_names_mean_what_they_mean_to_pint():
    for word, measure in WORDS.items():
        if len(word) > 5 and word.islower() and (theirs := rare_meanings(word)) and not theirs[0].power("rad"):
            assert (measure.factor, measure.offset) == approx((theirs[0].factor, theirs[0].offset), rel=1e-11), word


def test_pint_quantities_keep_pints_meaning():
    u = pint.get_application_registry()
    assert units.read(2 * u.ton, "kg", "x") == approx(2 * c.short_ton)
    assert units.read(2 * u.nanoliter, "m^3", "x") == approx(2e-12)
    assert units.read(30 * u.cm**3 / u.revolution, "m^3", "x") == approx(30e-6)
    assert units.read(u("Btu/h/ft**2/delta_degF"), HTC, "x") == approx(5.678263)


def test_everyday_units_need_no_pint():
    code = (
        "import sys; from hxnet import units; units.read('1 Btu/h-ft2-F', 'W/(m^2 K)', 'x');"
        "units.read('2 psig', 'Pa', 'x'); units.coherent('note'); sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("'N [rpm]'", "N", "1/s"),
        ("“p (bar(g))”", "p", "Pa"),
        ("'V' ['cc/rev']", "V", "m^3"),
        ("q'' [kW/m2]", "q''", "W/m^2"),
        ("dT (Deg F)", "dT", "delta_K"),
        ("P (HP)", "P", "W"),
        *((f"{name} ({text})", name, None) for name, text in [("p", "HP"), ("T", "rod"), ("x", "H2"), ("Q", "nl/h")]),
    ],
)
def test_headings(heading, name, unit):
    found, written = split_heading(heading)
    assert (found, si_unit(written, found)) == (name, unit)


def test_only_a_switch_takes_true_and_false():
    assert [ReversingValve._declared["reversed"].read(each, "x") for each in (True, False)] == [1, 0]
    assert hx.Parameter(default=False).read(True, "x") == 1
    for quantity in (hx.Parameter(unit="m"), hx.Parameter(above=0, upper=1), hx.Parameter()):
        with pytest.raises(hx.SpecificationError, match="takes a number"):
            quantity.read(True, "x")
