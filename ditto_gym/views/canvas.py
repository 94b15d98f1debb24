"""Figures that need no display and touch none of pyplot's state."""

from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure


def new_figure(width_in: float = 11.0, height_in: float = 6.0) -> Figure:
    return Figure(figsize=(width_in, height_in), dpi=110, layout="constrained")


def save_figure(figure: Figure, path: Path) -> None:
    picture = BytesIO()
    figure.savefig(picture, format=path.suffix[1:])
    path.write_bytes(picture.getvalue())
