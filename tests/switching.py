"""A room with a thermostat, whose switching times are known."""

import math

import numpy as np

import hxnet as hx
from hxnet.components import Conductor, HeatSource, OnOff, ThermalMass


def alone(part, name="part"):
    s = hx.System()
    setattr(s, name, part)
    return s


def room(C=1e5, UA=100.0, Q=4000.0, on=310.0, off=315.0, **thermostat):
    s = hx.System("room")
    s.body, s.wall, s.outside = ThermalMass(C=C), Conductor(G=UA), HeatSource(T=290)
    s.thermostat = OnOff(unit="K", on=on, off=off, u=s.body.T, **thermostat)
    s.heater = HeatSource(Q=Q * s.thermostat.y)
    s.connect(s.heater.port, s.body.port, s.wall.a)
    s.connect(s.wall.b, s.outside.port)
    return s


def switching_times(count, C=1e5, UA=100.0, Q=4000.0, on=310.0, off=315.0):
    """From 290 K, with the heater on at once."""
    tau, hot = C / UA, 290 + Q / UA
    heating, cooling = tau * math.log((hot - on) / (hot - off)), tau * math.log((off - 290) / (on - 290))
    return np.cumsum([0, tau * math.log((hot - 290) / (hot - off)), *[cooling, heating] * count])[:count]


def times(run):
    return np.array([event.time for event in run.events])


class Counter(hx.Model):
    count, last = hx.Discrete(), hx.Discrete(unit="s")

    def equations(self):
        yield hx.Every(0.1, {self.count: self.count + 1, self.last: hx.time()}, "tick", start=0.3)
