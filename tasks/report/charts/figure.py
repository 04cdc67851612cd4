"""A chart as a matplotlib figure, for a notebook. A run does not import this, since matplotlib is slow to start."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from .canvas import DOT_EDGE, DOT_SIZE, FONT_SIZE, Canvas

_PLAIN_TEXT = {"size": FONT_SIZE, "family": "DejaVu Sans", "parse_math": False, "usetex": False}


class ChartFigure(Figure):
    """A canvas as a matplotlib figure. It is not registered with pyplot, so it is freed like any other object."""

    def __init__(self, canvas: Canvas) -> None:
        width, height = canvas.size
        super().__init__((width / 72, height / 72), dpi=72, facecolor="white", edgecolor="none")
        self.set_layout_engine("none")  # whatever the user's matplotlibrc says
        self.svg, artists = canvas.svg, []
        for points, colour, pen, alpha in [*canvas.ground, *canvas.lines]:
            if pen:
                dashes = (0, pen.dashes) if pen.dashes else "-"
                artists.append(Line2D(*points.T, lw=pen.width, ls=dashes, color=colour, marker="", alpha=alpha))
            else:
                artists.append(Polygon(points, fc=colour, lw=0, alpha=alpha))
        for points, colour, fill in canvas.dots:
            style = {"ls": "", "marker": "o", "ms": DOT_SIZE, "mew": DOT_EDGE, "mfc": fill, "color": colour}
            artists.append(Line2D(*points.T, **style))
        for x, y, text, colour, align, bold in canvas.labels:
            artists.append(Text(x, y, text, color=colour, ha=align, weight="bold" if bold else "normal", **_PLAIN_TEXT))
        in_points = Affine2D().scale(1 / width, 1 / height) + self.transFigure
        for artist in artists:
            artist.set(transform=in_points, zorder=1)  # so that they are drawn in this order
            self.add_artist(artist)

    def _repr_svg_(self) -> str:
        """Return the figure as SVG, which Jupyter shows even when pyplot has not been imported."""
        return self.svg()
