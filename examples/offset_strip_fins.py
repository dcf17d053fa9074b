"""Ammonia at 28 °C rises between the plain and the offset fins of Kutty & Babu, warmed gently by water."""

import matplotlib.pyplot as plt
import numpy as np

import hxnet as hx
from hxnet.components import PlateFinExchanger, Sink, Source
from hxnet.correlations import Duct, StripFins, TwoPhaseFlow, martinelli_parameter

STRIPS = {1e-3: 3e-3, 2e-3: 8e-3, 3e-3: 9e-3}  # the strip length for each size of channel, in m
THICKNESS, WIDTH = 0.5e-3, 0.1  # m
CASES = [("plain", "kutty_babu_plain"), ("offset", "manglik_bergles"), ("offset", "kutty_babu_offset")]

ammonia = hx.Fluid("Ammonia")
p = ammonia.p_bubble(301.15)
fluxes = np.linspace(5, 75, 8)
figure, axes = plt.subplots(3, 3, figsize=(12, 9), sharex=True, sharey="row", layout="constrained")
for (fins, law), (parameter, gradient, duty) in zip(CASES, axes.T, strict=True):
    s = hx.System()
    s.core = PlateFinExchanger(
        length=0.3,
        width=WIDTH,
        inclination="90 deg",
        cells=5,
        hot={"layers": 2, "two_phase": False},
        cold={"fins": fins, "fin_thickness": THICKNESS, "single_phase_friction": law},
    )
    s.water, s.drain = Source("Water", m_flow=0.2, T="29 degC"), Sink(p="2 bar")
    s.supply, s.outflow = Source("Ammonia", x=0.3), Sink(p=p)
    s.chain(s.water, s.core.hot, s.drain)
    s.chain(s.supply, s.core.cold, s.outflow)
    for D, strip in STRIPS.items():
        s.fix({"core.cold.fin_spacing": D, "core.cold.fin_height": D, "core.cold.strip_length": strip})
        flow_area = WIDTH * D**2 / (D + THICKNESS)
        results = []
        for G in fluxes[::-1]:  # from the highest flux, which is furthest from drying out
            results.insert(0, hx.solve(s, fix={"supply.m_flow": G * flow_area}, start=results[0] if results else None))
        strips = StripFins(spacing=D, height=D, thickness=THICKNESS, length=strip)
        duct = Duct(results[0]["core.cold.diameter"], fins=strips)
        flow = TwoPhaseFlow(ammonia.saturation(p), duct, G=fluxes, x=0.5)
        parameter.plot(fluxes, martinelli_parameter(flow, law), "o-", label=f"{D * 1e3:.0f} mm")
        gradient.semilogy(fluxes, [r["core.cold.dpdz"].mean() / 1e3 for r in results], "o-")
        duty.plot(fluxes, [r["core.Q"] for r in results], "o-")
        print(f"{law}, {D * 1e3:.0f} mm: {results[-1].get('core.cold.dp', 'kPa'):.2f} kPa at G = 75")
    parameter.set_title(f"{fins} fins, {law}")
labels = ("Lockhart-Martinelli X at x = 0.5", "mean frictional gradient [kPa/m]", "duty [W]")
for ax, label in zip(axes[:, 0], labels, strict=True):
    ax.set_ylabel(label)
axes[0, -1].legend(title="channel")
figure.supxlabel("mass flux of ammonia [kg/(m² s)], entering at x = 0.3; water at 29 °C")
figure.savefig("offset_strip_fins.png")
print("Wrote offset_strip_fins.png")
