"""Prints the figures of Wajs et al. (2016) and of Kutty & Babu beside the computed ones, as Markdown."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

import hxnet as hx
from hxnet.correlations import Duct, StripFins, TwoPhaseFlow, martinelli_parameter
from hxnet.fluids import Saturation
from hxnet.systems import MinichannelRig

# Kutty & Babu's properties; and by channel size their strip length and the plain and offset entries of Table 4.1.
AMMONIA = Saturation(rho_l=598.2, rho_g=8.537, mu_l=127.9e-6, mu_g=9.93e-6)
TABLE = {1e-3: (3e-3, 0.24755, 0.18367), 2e-3: (8e-3, 0.22232, 0.18581), 3e-3: (9e-3, 0.21017, 0.18112)}
RATED = {"Q": ".0f", "LMTD": ".1f", "U": ".0f", "htc": ".0f", "htc_water": ".0f", "x_out": ".3f"}


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(*(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)), "", sep="\n")


def consistency() -> None:
    rig, water = MinichannelRig(), hx.Fluid("Water")
    # With the paper's coefficient for ethanol, and the wall freed, the exchanger passes the measured duty.
    imposed = MinichannelRig(evaporator={"cold": {"htc_liquid": 7500, "htc_two_phase": 7500}})
    r = hx.solve(imposed, fix={"Q": 750}, free=["evaporator.wall_thickness"], start=hx.solve(imposed))
    Re, channels = [], []
    for (G, litres), T in itertools.product(((972, 125), (1360, 175)), ("91 degC", "95 degC", "100.5 degC")):
        point = hx.solve(rig, fix={"G_water": G, "T_water": T})
        Re += list(G * point["evaporator.hot.diameter"] / water.mu(3e5, point["evaporator.hot.h"]))
        if T == "95 degC":
            channels.append(litres / 3.6e6 * point["heater.outlet.rho"] / (G * point["evaporator.hot.area"]))
    table(
        ["check", "paper", "computed", "target"],
        [
            ["channels, from 0.00694 m²", "not given", f"{0.00694 / (r['evaporator.length'] * 3.4e-3):.2f}", "51"],
            ["channels, from 125 and 175 l/h at 95 °C", "not given", "{:.1f}, {:.1f}".format(*channels), "49 to 51"],
            ["collectors' share, %", "23", f"{100 * r['evaporator.collector_area'] / r['evaporator.area']:.1f}", "±1"],
            ["heat flux at 750 W, kW/m²", "84", f"{r['q'] / 1e3:.1f}", "1 %"],
            ["LMTD at 750 W, K", "19", f"{r['LMTD']:.1f} ({r['evaporator.LMTD']:.1f})", "10 %"],
            ["overall coefficient at 750 W, W/(m² K)", "4200", f"{r['U']:.0f} ({r['evaporator.U']:.0f})", "7 %"],
            ["outlet quality at 750 W", "0.5", f"{r['x_out']:.3f}", "±0.03"],
            ["water's Re", "2300 to 6000", f"{np.min(Re):.0f} to {np.max(Re):.0f}", "inside"],
            ["water's coefficient, W/(m² K)", "12000", f"{r['htc_water']:.0f}", "12 %"],
        ],
    )


def rating() -> None:
    cases = {"as built: `mikielewicz`": MinichannelRig()}
    for name in ("cooper", "kim_mudawar", "gungor_winterton_1986"):
        cases[f"`{name}`"] = MinichannelRig(evaporator={"cold": {"boiling": name}})
    cases["as built, but `hausen` for the water"] = MinichannelRig(evaporator={"hot": {"convection": "hausen"}})
    for thickness in ("0.2 mm", "0.5 mm"):
        cases[f"as built, but a wall of {thickness}"] = MinichannelRig(evaporator={"wall_thickness": thickness})
    cases["as built, but 160 cells"] = MinichannelRig(cells=160)
    rows = [["**paper**", "750", "19", "4200", "7500", "12000", "0.5"]]
    for label, rig in cases.items():
        r = hx.solve(rig)
        rows.append([label, *(format(r[name], style) for name, style in RATED.items())])
    table(["", "duty, W", "LMTD, K", "overall", "ethanol", "water", "outlet quality"], rows)


def martinelli() -> None:
    rows = []
    for column, fins in ((1, "plain"), (2, "offset")):
        for D, entries in TABLE.items():
            strips = StripFins(spacing=D, height=D, thickness=5e-4, length=entries[0])
            flow = TwoPhaseFlow(AMMONIA, Duct(D, fins=strips), G=30, x=0.5)
            X, printed = martinelli_parameter(flow, f"kutty_babu_{fins}"), entries[column]
            rows.append([fins, f"{D * 1e3:.0f}", f"{printed}", f"{X:.5f}", f"{100 * (X / printed - 1):+.1f} %"])
    table(["fins", "D, mm", "Table 4.1", "computed", "difference"], rows)


def main() -> None:
    print("### Wajs et al. (2016): a minichannel evaporator\n")
    consistency()
    rating()
    print("### Kutty & Babu: the Lockhart-Martinelli parameter between fins\n")
    martinelli()


if __name__ == "__main__":
    main()
