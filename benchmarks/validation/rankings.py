"""Rank the correlations on public measurements, and set the figures beside those of the ht and fluids libraries.

The boiling data are from A. Celen's workbook in the repository sukruc/htp-dp. The pressure gradients are Keniar and
Garimella's (2021), as kept in the repository alejomonbar/CoINN.
"""

import argparse
import math
from pathlib import Path

import fluids
import ht
import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

from hxnet.lab import assess, fit_correlation

BOILING, FRICTION = "boiling_r134a_tube.csv", "dpdz_condensing_minichannel.csv"
SMOOTH, TRUSTED = "tube=smooth", "suspect=0"


def _state(row: pd.Series) -> dict[str, float]:
    """In the words of ht and fluids, with properties straight from CoolProp."""
    state = {"m": row.G_kg_m2s * math.pi * row.d_m**2 / 4, "x": row.x, "D": row.d_m}
    for name, key, quality in (("rhol", "D", 0), ("rhog", "D", 1), ("mul", "V", 0), ("mug", "V", 1)):
        state[name] = PropsSI(key, "T", row.T_sat_K, "Q", quality, row.fluid)
    return state


def _liu_winterton(row: pd.Series) -> pd.Series:
    """ht's function takes the wall superheat. The two readings differ in the superheat that Cooper's term gets."""
    state = {name: value for name, value in _state(row).items() if name != "mug"}
    pool = {"P": row.p_sat_Pa, "Pc": PropsSI("Pcrit", row.fluid), "MW": 1000 * PropsSI("M", row.fluid)}
    state |= pool | {
        name: PropsSI(key, "T", row.T_sat_K, "Q", 0, row.fluid) for name, key in (("kl", "L"), ("Cpl", "C"))
    }
    q = row.q_W_m2
    of_wall = brentq(lambda superheat: ht.Liu_Winterton(**state, Te=superheat) * superheat - q, 1e-3, 100)
    of_pool = q / ht.Cooper(**pool, q=q)
    return pd.Series({"wall superheat": q / of_wall, "heat flux": ht.Liu_Winterton(**state, Te=of_pool)})


def cross_checks(folder: Path) -> pd.DataFrame:
    """Mean absolute errors here and with the other library, and the largest difference at any point."""
    boiling = pd.read_csv(folder / BOILING).query("tube == 'smooth'")
    friction = pd.read_csv(folder / FRICTION).query("suspect == 0 and fluid == 'R134a'")
    own = assess(folder / BOILING, where=SMOOTH).points
    pairs = {
        f"Liu-Winterton, ht with Cooper's term from the {reading}": (own, "liu_winterton", values)
        for reading, values in boiling.apply(_liu_winterton, axis=1).items()
    }
    cooper = [
        ht.Cooper(row.p_sat_Pa, PropsSI("Pcrit", row.fluid), 1000 * PropsSI("M", row.fluid), q=row.q_W_m2)
        for row in boiling.itertuples()
    ]
    pairs["Cooper, ht"] = own, "cooper", cooper
    pairs["Müller-Steinhagen-Heck on R134a, fluids"] = (
        assess(folder / FRICTION, where=[TRUSTED, "fluid=R134a"]).points,
        "mueller_steinhagen_heck",
        friction.apply(lambda row: fluids.Muller_Steinhagen_Heck(**_state(row), roughness=row.roughness_m), axis=1),
    )
    rows = {
        title: (
            np.mean(np.abs(points[law] / points["measured"] - 1)),
            np.mean(np.abs(np.asarray(other) / points["measured"] - 1)),
            np.max(np.abs(points[law] / np.asarray(other) - 1)),
        )
        for title, (points, law, other) in pairs.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["hxnet", "other", "largest difference"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"where {BOILING} and {FRICTION} are")
    folder = parser.parse_args().folder
    for report in (
        assess(folder / BOILING, where=SMOOTH),
        assess(folder / FRICTION, where=TRUSTED),
        (100 * cross_checks(folder)).to_string(float_format="{:.2f} %".format),
        fit_correlation(folder / BOILING, "liu_winterton", "factor", where=SMOOTH, folds="series"),
        fit_correlation(folder / BOILING, "mikielewicz", "n", where=SMOOTH, folds="series"),
        fit_correlation(folder / FRICTION, "mueller_steinhagen_heck", "C", where=TRUSTED, by="fluid"),
    ):
        print(report, end="\n\n")


if __name__ == "__main__":
    main()
