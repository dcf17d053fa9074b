"""What all plots share."""

from matplotlib.axes import Axes

from hxnet.errors import SpecificationError

INK, MUTED, FAINT = "#222222", "#666666", "#b4b4b4"
HOT, COLD = "#c8372d", "#1f6fb4"
_CIRCUIT_COLOURS = ("#1f6fb4", "#d9731a", "#2a9157", "#8456b0", "#0f9aa8", "#8c613c", "#c2509a", "#8a8a14")


def circuit_colour(index: int) -> str:
    return _CIRCUIT_COLOURS[index % len(_CIRCUIT_COLOURS)]


def axes(ax: Axes | None, size: tuple[float, float] = (7, 5)) -> Axes:
    """The user's axes, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise SpecificationError(f"ax takes one matplotlib Axes, not a {type(ax).__name__}.")
    return ax


def label(ax: Axes, title: str, x: str, y: str) -> None:
    ax.set_title(title, parse_math=False)
    ax.set(xlabel=x, ylabel=y, axisbelow=True)
    ax.grid(color="#ececec", linewidth=0.6)
