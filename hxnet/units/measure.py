"""What a unit means: a multiple of SI base units."""

from dataclasses import dataclass

# Revolutions are kept apart from radians, because a speed in 1/s counts the one and never the other.
BASES = ("A", "K", "kg", "m", "mol", "rad", "s", "rev")


@dataclass(frozen=True)
class Measure:
    """`offset` is the SI value at the scale's zero. It is lost in any product, as the 273.15 of W/°C is."""

    factor: float = 1.0
    powers: tuple[float, ...] = (0,) * len(BASES)
    offset: float = 0.0

    def __mul__(self, other: "Measure") -> "Measure":
        return Measure(self.factor * other.factor, tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __rmul__(self, number: float) -> "Measure":
        return Measure(number * self.factor, self.powers)

    def __truediv__(self, other: "Measure") -> "Measure":
        return Measure(self.factor / other.factor, tuple(a - b for a, b in zip(self.powers, other.powers, strict=True)))

    def __pow__(self, exponent: float) -> "Measure":
        return Measure(self.factor**exponent, tuple(power * exponent for power in self.powers))

    def power(self, name: str) -> float:
        return self.powers[BASES.index(name)]

    def starting_at(self, offset: float) -> "Measure":
        return Measure(self.factor, self.powers, offset)

    @property
    def dimension(self) -> tuple[float, ...]:
        """The powers without those of angles."""
        return tuple(power for name, power in zip(BASES, self.powers, strict=True) if name not in ("rad", "rev"))


def base(name: str) -> Measure:
    return Measure(1.0, tuple(int(each == name) for each in BASES))
