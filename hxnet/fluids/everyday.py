"""What engineers call the fluids that CoolProp has under other names."""

SEAWATER, OCEAN_SALINITY = "MITSW", 3.5  # % by mass

# By kind, CoolProp's key and its other names.
NAMES = {
    "fluids": {
        "Water": "steam, water vapour, water vapor, fresh water, tap water, chilled water, hot water, cooling water",
        "Air": "dry air, compressed air",
        "Nitrogen": "liquid nitrogen, LN2",
        "Ammonia": "anhydrous ammonia",
        "CO2": "sCO2",
        "Ethanol": "ethyl alcohol, C2H5OH",
        "Methanol": "methyl alcohol, CH3OH",
        "Propylene": "propene",
        "Ethylene": "ethene",
        "SulfurDioxide": "sulphur dioxide",
        "SulfurHexafluoride": "sulphur hexafluoride",
        "HydrogenSulfide": "hydrogen sulphide",
        "MM": "hexamethyldisiloxane",
        "MDM": "octamethyltrisiloxane",
        "SES36": "Solkatherm, Solkatherm SES36",
        "R1233zd(E)": "R1233zd",
    },
    "liquids": {
        "T66": "Therminol 66",
        "T72": "Therminol 72",
        "TD12": "Therminol D-12",
        "TVP1": "Therminol VP-1",
        "DowJ": "Dowtherm J",
        "DowQ": "Dowtherm Q",
        "S800": "Syltherm 800",
        "XLT": "Syltherm XLT",
        "SAB": "Marlotherm X",
        "TX22": "Texatherm 22",
        "PMS1": "Baysilone KT3",
        "HCM": "Gilotherm D12",
        "TVP1869": "Thermogen VP 1869",
        "PCL": "Paracryol",
        "PBB": "Pirobloc HTF-Basic",
        "HCB": "Dynalene MV",
        "DSF": "Dynalene SF",
        "HFE2": "HFE-7100, Novec 7100",
        "TCO": "d-limonene",
        "NaK": "solar salt",
        "LiqNa": "sodium, liquid sodium",
        "LBE": "lead-bismuth, lead-bismuth eutectic",
        **{f"P{grade}": f"Paratherm {grade}" for grade in ("CR", "GLT", "HE", "HR", "LR", "MR", "NF")},
        **{f"HC{grade}": f"Dynalene HC-{grade}" for grade in (10, 20, 30, 40, 50)},
        **{f"HY{grade}": f"HyCool {grade}" for grade in (20, 30, 40, 45, 50)},
        **{f"AS{grade}": f"Temper -{grade}" for grade in (10, 20, 30, 40, 55)},
        **{f"TY{grade}": f"Tyfoxit 1.{grade}" for grade in (10, 15, 20, 24)},
        **{f"ZS{grade}": f"Zitrec S-{grade}" for grade in (10, 25, 40, 45, 55)},
    },
    "solutions": {
        "MEG": "ethylene glycol, glycol, EG, monoethylene glycol",
        "MPG": "propylene glycol, PG, monopropylene glycol",
        "MEA": "ethanol, ethyl alcohol",
        "MMA": "methanol, methyl alcohol",
        "MGL": "glycerol, glycerine, glycerin",
        "MAM": "ammonia, NH3",
        "MNA": "NaCl, sodium chloride, salt",
        "MCA": "CaCl2, calcium chloride",
        "MMG": "MgCl2, magnesium chloride",
        "MLI": "LiCl, lithium chloride",
        "MKA": "potassium acetate",
        "MKC": "K2CO3, potassium carbonate",
        "MKF": "potassium formate",
        "LiBr": "lithium bromide",
        SEAWATER: "seawater, ocean water",
        "FRE": "Freezium",
        "AN": "Antifrogen N",
        "AL": "Antifrogen L",
        "AKF": "Antifrogen KF",
        "GKN": "Glykosol N",
        "PKL": "Pekasol L",
        "PK2": "Pekasol 2000",
        **{f"Z{grade}": f"Zitrec {grade}" for grade in ("AC", "FC", "LC", "M", "MC")},
    },
}
BY_VOLUME = {"AEG", "APG", "AN", "AL", "AKF", "GKN", "PKL", "PK2", "ZAC", "ZFC", "ZLC", "ZM", "ZMC"}
ON_OTHER_BASIS = {"MEG": "AEG", "MPG": "APG"}

_ADVICE = {
    ("brine", "saltwater", "antifreeze", "coolant"): "Name the solute and its share, as in '20% NaCl' or '30% glycol'",
    ("oil", "thermaloil", "thermooil", "heattransferoil"): "Name the product, such as 'Therminol 66' or 'Syltherm 800'",
    ("dowtherma",): "'Therminol VP-1' is the same eutectic of biphenyl and diphenyl oxide",
    ("moltensalt",): "'solar salt' is 60 % sodium nitrate with 40 % potassium nitrate",
    ("humidair", "moistair", "wetair"): "Humid air has components of its own, such as AirSource. Dry air is 'air'",
    ("fluegas", "exhaust", "exhaustgas"): "Give its mole fractions, as in 'N2[0.74]&CO2[0.09]&H2O[0.12]&O2[0.05]'",
    ("naturalgas", "biogas", "lng"): "Give its mole fractions, as in 'methane[0.95]&ethane[0.05]'",
}
_BRANDS = (
    "therminol",
    "dowtherm",
    "syltherm",
    "paratherm",
    "dynalene",
    "marlotherm",
    "antifrogen",
    "zitrec",
    "tyfoxit",
)


def advice_on(key: str) -> str:
    """For a name that stands for no one fluid, or for a product that CoolProp lacks. The key is in small letters."""
    for keys, advice in _ADVICE.items():
        if key in keys:
            return f" {advice}."
    for brand in filter(key.startswith, _BRANDS):
        products = [repr(name) for kind in NAMES.values() for name in kind.values() if name.lower().startswith(brand)]
        return f" Of that make, CoolProp has only {', '.join(products)}."
    return ""
