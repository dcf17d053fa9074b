"""Fluids by the names that engineers use."""

import pickle

import pytest

from hxnet.errors import FluidError
from hxnet.fluids import Fluid
from hxnet.fluids.everyday import BY_VOLUME, NAMES
from hxnet.fluids.names import canonical


@pytest.mark.parametrize(
    ("key", "spellings"),
    [
        ("Water", "steam; H₂O"),
        ("CO2", "CO₂; carbon dioxide"),
        ("R134a", "HFC-134a; R\N{NON-BREAKING HYPHEN}134a"),
        ("INCOMP::MITSW-3.5%", "seawater; Sea Water; seawater 3,5 %"),
        ("INCOMP::T66", "Therminol® 66"),
        ("INCOMP::DowJ", "DOWTHERM J"),
        ("INCOMP::MNA-20%", "20% NaCl; NaCl 20 %; 20 wt% sodium chloride brine; NaCl (20%)"),
        ("INCOMP::MCA-25%", "CaCl₂ 25%"),
        ("INCOMP::MEA-30%", "30% ethanol; 30% ethanol in water by mass"),
        ("INCOMP::APG-30%", "30 % propylene glycol by volume; 30 vol% PG"),
    ],
)
def test_spellings(key, spellings):
    assert {canonical(each) for each in spellings.split("; ")} == {key}


def test_solutions_have_coolprops_basis():
    from CoolProp.CoolProp import AbstractState

    for key in {*NAMES["solutions"], *BY_VOLUME}:
        assert AbstractState("INCOMP", key).using_volu_fractions() == (key in BY_VOLUME), key


def test_every_everyday_name_leads_to_its_key():
    for kind in ("fluids", "liquids"):
        for key, names in NAMES[kind].items():
            assert {canonical(name).removeprefix("INCOMP::") for name in names.split(", ")} == {key}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("30 vol% ethanol", "by mass only"),
        ("70% water/glycol", "either part"),
        ("brine", "20% NaCl"),
        ("Therminol 55", "has only 'Therminol 66'"),
        ("REFPROP::H2O", "Write 'Water'"),
        ("amonia", "Did you mean 'ammonia'"),
        *((name, f"'{name}'.$") for name in ("milk", "diesel", "propanol", "R999z")),
    ],
)
def test_advice_is_plausible(name, message):
    with pytest.raises(FluidError, match=message):
        canonical(name)


def test_the_label_is_kept_but_tells_no_fluids_apart():
    steam, water = Fluid("steam"), Fluid("water")
    assert (steam, hash(steam), steam.name) == (water, hash(water), "Water")
    assert (pickle.loads(pickle.dumps(steam)).label, water.label) == ("steam", "Water")
    with pytest.raises(FluidError, match="triple point of steam"):
        steam.p_dew(260)
