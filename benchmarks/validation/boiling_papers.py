"""Prints two flow boiling papers' figures beside the computed ones, as Markdown. Nothing is fitted."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from hxnet.correlations import Correlation, Duct, SinglePhaseFlow, TwoPhaseFlow, correlation
from hxnet.fluids import Fluid, Saturation

TUBE = Duct(6e-3)
BOILING = ["wojtan", "gungor_winterton_1986", "gungor_winterton_1987", "liu_winterton", "kim_mudawar", "mikielewicz"]
DRYOUT = ["wojtan", "kim_mudawar"]
FRICTION = ["friedel", "zhang_webb", "mueller_steinhagen_heck", "kim_mudawar"]
# Fluid, mass flux, heat flux, and the quality at dry-out that Citarella et al. measured.
MEASURED_DRYOUT = [
    ("R32", 152, 10e3, 0.79),
    ("R32", 301, 10e3, 0.86),
    ("R32", 220, 10e3, 0.93),
    ("R32", 220, 40e3, 0.78),
    ("R290", 150, 20e3, 0.85),
    ("R290", 220, 20e3, 0.85),
    ("R290", 300, 20e3, 0.85),
    ("R290", 220, 10e3, 0.85),
    ("R290", 220, 40e3, 0.63),
]
# The reduced-pressure exponents that Mikielewicz & Jakubowska recommend.
EXPONENT = {"R32": 1.0, "R290": -0.86}


def saturated(name: str, celsius: float) -> Saturation:
    fluid = Fluid(name)
    return fluid.saturation(fluid.p_bubble(celsius + 273.15))


def flow(fluid: str, celsius: float = 25, **state: Any) -> TwoPhaseFlow:
    return TwoPhaseFlow(saturated(fluid, celsius), TUBE, **state)


def span(values: Any, digits: int = 1) -> str:
    return f"{np.min(values):.{digits}f} to {np.max(values):.{digits}f}"


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]], remark: str) -> None:
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    print(caption, "\n".join(lines), remark, sep="\n\n", end="\n\n")


def heat_transfer_row(label: str, r32: Correlation, r290: Correlation) -> list[str]:
    def gain(law: Correlation, fluid: str) -> str:
        low, high = law(flow(fluid, G=220, x=np.linspace(0.2, 0.6, 5), q=[[10e3], [40e3]]))
        return f"{high.mean() / low.mean():.2f}"

    propane = r290(flow("R290", G=[[150], [220], [300]], x=np.linspace(0.1, 0.8, 71), q=20e3))
    along = r32(flow("R32", G=301, x=[0.1, 0.5, 0.8], q=10e3))
    return [
        label,
        span(propane / 1e3),
        " / ".join(f"{h / 1e3:.1f}" for h in along),
        gain(r32, "R32"),
        gain(r290, "R290"),
    ]


def heat_transfer() -> None:
    rows = [["**measured**", "9 to 10", "6 rising to 10", "1.55", "2.3"]]
    rows += [heat_transfer_row(f"`{name}`", *[correlation("boiling", name)] * 2) for name in BOILING]
    recommended = (correlation("boiling", "mikielewicz").with_constants(a=a) for a in EXPONENT.values())
    rows.append(heat_transfer_row("`mikielewicz`, a = 1 (R32), -0.86 (R290)", *recommended))
    table(
        "Coefficients at 25 °C, in kW/(m² K). The gain is for q from 10 to 40 at G = 220, x = 0.2 to 0.6.",
        ["", "R290, q = 20, G = 150 to 300, x = 0.1 to 0.8", "R32, q = 10, G = 301, x = 0.1 / 0.5 / 0.8"]
        + [f"gain, {fluid}" for fluid in EXPONENT],
        rows,
        "Every law is low for R290, and none has its gain; only Wojtan's peak just before dry-out reaches the measured "
        "band. None meets both ends of the R32 curve. Del Col's correlation, which the paper also assesses, is not "
        "implemented.",
    )


def dryout() -> None:
    rows, errors = [], []
    for fluid, G, q, measured in MEASURED_DRYOUT:
        computed = np.array([correlation("dryout", name)(flow(fluid, G=G, x=0.5, q=q)) for name in DRYOUT])
        errors.append(abs(computed - measured))
        rows.append([fluid, f"{G}", f"{q / 1e3:.0f}", f"{measured:.2f}", *(f"{x:.3f}" for x in computed)])
    for label, statistic in (("mean error", np.mean), ("worst error", np.max)):
        rows.append([label, "", "", "", *(f"{error:.3f}" for error in statistic(errors, axis=0))])
    table(
        "The quality at which dry-out begins, at 25 °C.",
        ["fluid", "G", "q", "measured", *(f"`{name}`" for name in DRYOUT)],
        rows,
        "The paper's uncertainty in quality is 0.04 on average and 0.19 at worst. It has dry-out of R32 coming later "
        "at G = 301 than at 152; both laws have it slightly earlier.",
    )


def pressure_gradient() -> None:
    rows = [["**measured**", "not given", "5.5", "about 3", "not given"]]
    for name in FRICTION:
        law = correlation("friction", name)
        slow, fast = law(flow("R32", 35, G=[151, 301], x=0.8))
        # By fluid, temperature and quality.
        grid = np.array([[law(flow(f, T, G=150, x=np.linspace(0.2, 0.8, 7))) for T in (25, 35)] for f in EXPONENT])
        fall = 100 * (1 - grid[:, 1, -1] / grid[:, 0, -1])
        rows.append(
            [f"`{name}`", f"{slow:.0f} / {fast:.0f}", f"{fast / slow:.2f}", span(grid[1] / grid[0], 2), span(fall)]
        )
    table(
        "Adiabatic frictional pressure gradients. The last two columns are for G = 150.",
        [
            "",
            "R32, 35 °C, x = 0.8, G = 151 / 301, Pa/m",
            "their ratio",
            "R290 over R32, x = 0.2 to 0.8",
            "fall from 25 to 35 °C at x = 0.8, %",
        ],
        rows,
        'The paper\'s "450 % higher" for twice the mass flux is beyond even a square law, which gives 3.97. Only '
        "Zhang-Webb comes near its factor of three between the fluids.",
    )


def mikielewicz_limits() -> None:
    boiling, convective = correlation("boiling", "mikielewicz"), correlation("condensation", "mikielewicz")
    fluids = dict.fromkeys(("R134a", "R1234yf", "R245fa", "R32", "R290", "R600a", "Ammonia", "CO2"), 10)
    rows = [["**required**", "1", "1", "1", "1", "1"]]
    for fluid, celsius in (fluids | {"Ethanol": 80}).items():
        start, end = (flow(fluid, celsius, G=300, x=x, q=20e3) for x in (0, 1))
        s = end.saturation
        vapour = SinglePhaseFlow(TUBE, G=300, rho=s.rho_g, mu=s.mu_g, k=s.k_g, cp=s.cp_g)
        h_go = correlation("convection", "dittus_boelter")(vapour)
        laminar = boiling(flow(fluid, celsius, G=10, x=[0, 1], q=20e3))
        ratios = [boiling(start) / start.h_lo, convective.with_constants(n=0.8)(end) / h_go, convective(end) / h_go]
        ratios += [boiling(end) / h_go, laminar[1] / laminar[0] * s.k_l / s.k_g]
        rows.append([f"{fluid}, {celsius} °C", *(f"{ratio:.3f}" for ratio in ratios)])
    table(
        "The limits of model I, each over the single-phase coefficient it should meet (D = 6 mm, G = 300, q = 20; "
        "G = 10 for laminar flow).",
        ["", "x = 0", "x = 1, convective term, n = 0.8", "the same, n = 0.76", "x = 1, whole law", "x = 1, laminar"],
        rows,
        "At low reduced pressure the multiplier ends above 1, so part of the pool boiling term survives at x = 1.",
    )


def mikielewicz_on_propane() -> None:
    propane = flow("R290", G=[[150], [220], [300]], x=np.linspace(0.1, 0.8, 8), q=20e3)
    rows = [["**measured by Citarella et al.**", "9 to 10", "9 to 10"]]
    for name in ("mikielewicz", "mikielewicz_2", "mikielewicz_3", "mikielewicz_4"):
        law = correlation("boiling", name)
        rows.append([f"`{name}`", *(span(law.with_constants(a=a)(propane) / 1e3) for a in (0, EXPONENT["R290"]))])
    table(
        "The four models for R290 at 25 °C, D = 6 mm, q = 20, G = 150 to 300 and x = 0.1 to 0.8, in kW/(m² K).",
        ["", "a = 0", "a = -0.86"],
        rows,
        "The exponent recommended for hydrocarbons moves every model further from these measurements. The paper's own "
        "mean errors (23 to 52 %) and fitted exponents cannot be recomputed, because its data bank is not given.",
    )


def main() -> None:
    print("### Citarella et al. (2019): R32 and R290 in a horizontal 6 mm tube\n")
    print("G is in kg/(m² s) and q in kW/m².\n")
    heat_transfer()
    dryout()
    pressure_gradient()
    print("### Mikielewicz & Jakubowska (2018): flow boiling from a two-phase multiplier\n")
    mikielewicz_limits()
    mikielewicz_on_propane()


if __name__ == "__main__":
    main()
