"""Crossing a distance that is too far for one iteration."""

from collections.abc import Callable


def in_strides(reaches: Callable[[float], bool], first: float, shortest: float, most: int) -> float:
    """The share of the way that is reached. `reaches(share)` goes on from the last share for which it was true."""
    done, stride = 0.0, first
    for _ in range(most):
        share = min(done + stride, 1.0)
        if reaches(share):
            done, stride = share, 2 * stride
        else:
            stride = (share - done) / 3
        if done == 1 or stride < shortest:
            break
    return done
