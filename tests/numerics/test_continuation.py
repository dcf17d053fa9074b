"""Following roots, and fitting them, on equations whose answers are known."""

import numpy as np
import pytest
from scipy.sparse import csc_array

from hxnet.numerics.chart import POSITIVE, Chart
from hxnet.numerics.continuation import Continuation, Point
from hxnet.numerics.least_squares import LeastSquares
from hxnet.numerics.linear import damped_least_squares, joined


def even(size, width=0.3):
    return Chart(np.full(size, width), np.zeros(size, dtype=bool), np.ones(size))


class Level:
    """Where a function has a value that rises from `first` to `last`."""

    def __init__(self, function, slope, first, last):
        self.function, self.slope, self.first, self.last = function, slope, first, last

    def values(self, x, t):
        return self.function(x) - self.first - t * (self.last - self.first)

    def linearise(self, x, t):
        return self.values(x, t), np.diag(self.slope(x))


def followed(homotopy, x, **options):
    return list(Continuation(homotopy, even(1), 400, **options).points(Point(np.array([x]), 0.0)))


def test_a_path_passes_both_turning_points_of_a_hump():
    path = followed(Level(lambda x: x**3 - 3 * x, lambda x: 3 * x**2 - 3, -18, 18), -3.0)
    assert (path[-1].t, path[-1].x[0]) == (1, pytest.approx(3))
    assert min(np.diff([point.t for point in path])) < 0


def test_a_path_ends_short_of_a_value_that_is_never_reached():
    path = followed(Level(np.tanh, lambda x: 1 - np.tanh(x) ** 2, 0, 2), 0.0)
    assert max(point.t for point in path) == pytest.approx(0.5, abs=0.01)


def test_a_path_stops_at_the_border_of_what_is_allowed():
    path = followed(Level(lambda x: x, np.ones_like, 0, 2), 0.0, allowed=lambda point: point.x[0] < 1.3)
    assert 1.29 < path[-1].x[0] < 1.3


@pytest.mark.parametrize("preferred", [-4.0, 4.0])
@np.errstate(all="ignore")
def test_the_fit_ends_on_the_root_that_is_nearer_to_the_preference(preferred):
    fit = LeastSquares(
        equations=lambda x: (x**2 - 9, np.diag(2 * x)),
        preferences=lambda x: (x - preferred, np.eye(1)),
        chart=even(1, 2.0),
        bounds=(np.array([-np.inf]), np.array([np.inf])),
        allowed=lambda _: True,
        anchor=np.zeros(1),
        pull=np.zeros(1),
        inertia=np.full(1, 0.3),
        factors=np.zeros(1, dtype=bool),
    ).fit(np.full(1, -np.sign(preferred) / 2), weight=5.0)
    assert fit.x[0] == pytest.approx(3 * np.sign(preferred))


def test_steps_in_a_chart_and_their_distances_agree():
    rng = np.random.default_rng(0)
    chart = Chart(rng.uniform(0.1, 2, 60), np.arange(60) % 3 > 0, np.where(np.arange(60) % 3 == 1, POSITIVE, 0.5))
    x, step = rng.lognormal(0, 4, 60), rng.normal(0, 2, 60)
    assert chart.distance(x, chart.moved(x, step)) == pytest.approx(step)
    assert (chart.moved(x, -30 * np.ones(60))[1::3] > 0).all()


@pytest.mark.parametrize("form", [np.asarray, csc_array])
def test_the_damped_step_is_that_of_the_normal_equations(form):
    rng = np.random.default_rng(1)
    upper, lower, values, damping = (
        rng.normal(size=(5, 4)),
        rng.normal(size=(2, 4)),
        rng.normal(size=7),
        np.full(4, 0.2),
    )
    whole = np.vstack([upper, lower])
    expected = np.linalg.solve(whole.T @ whole + np.diag(damping**2), -whole.T @ values)
    assert damped_least_squares(joined([form(upper), lower], axis=0), values, damping) == pytest.approx(expected)
