"""The wet evaporator beside the figures of Chen's ME 502 report."""

import hxnet as hx
from hxnet.systems import WetEvaporator


def _figure(label, name, unit, reported, tolerance):
    return label, lambda r: r.get(name, unit), reported, tolerance


def _duties_and_temperatures(total, sensible, latent, entering, leaving, air, within):
    return [
        _figure("total duty, kW", "coil.Q", "kW", total, 0.01 * total),
        _figure("sensible, kW", "coil.Q_sensible", "kW", sensible, within[0]),
        _figure("latent, kW", "coil.Q_latent", "kW", latent, within[1]),
        _figure("refrigerant inlet, °C", "coil.inlet.T", "degC", entering, 0.6),
        _figure("refrigerant outlet, °C", "coil.outlet.T", "degC", leaving, 0.6),
        _figure("air outlet, °C", "coil.air.outlet.T", "degC", air, 0.7),
    ]


# By relative humidity: a label, how to read the figure from a result, the report's value, and the tolerance.
TARGETS = {
    0.4: [
        *_duties_and_temperatures(4.32, 2.94, 1.37, 12.6, 19.03, 15.76, within=(0.03 * 2.94, 0.06 * 1.37)),
        _figure("sensible heat ratio", "SHR", None, 0.68, 0.02),
        _figure("outlet pressure, kPa", "coil.outlet.p", "kPa", 451.78, 0.02 * 451.78),
        ("superheated segments (about 10; 8 to 15)", lambda r: (r["coil.x"] > 1).sum(), 11.5, 3.5),
        _figure("vapour coefficient, W/(m² K)", "coil.htc[-1]", None, 700, 70),
    ],
    0.2: _duties_and_temperatures(4.14, 3.88, 0.26, 5.9, 11.6, 9.33, within=(0.09, 0.09)),
    0.8: _duties_and_temperatures(4.57, 1.49, 3.08, 22.9, 30.0, 25.54, within=(0.09, 0.09)),
}

if __name__ == "__main__":
    system = WetEvaporator()
    print("| RH | figure | report | hxnet | tolerance |\n|---|---|---|---|---|")
    for RH, targets in TARGETS.items():
        r = hx.solve(system, fix={"air.RH": RH})
        for label, read, reported, tolerance in targets:
            print(f"| {RH} | {label} | {reported:g} | {read(r):.4g} | {tolerance:.2g} |")
        pressures = " to ".join(f"{r.get(f'coil.{port}.p', 'kPa'):.0f}" for port in ("inlet", "outlet"))
        print(f"| {RH} | dew point, °C; pressure, kPa | | {r.get('air.T_dew', 'degC'):.2f}; {pressures} | |")
        print(
            f"| {RH} | coefficient at the inlet, and its peak | | {r['coil.htc'][0]:.0f}, {r['coil.htc'].max():.0f} | |"
        )
