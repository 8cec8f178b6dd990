"""The book's one look for figures and tables."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib as mpl
import pandas as pd
from cycler import cycler

from comovelib.core.plotting import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, plain

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "SKY", "VERMILION"]
__all__ += ["plain", "printed_warnings", "use_style"]


def use_style() -> None:
    """Set colours that colour-blind readers can tell apart, and show tables whole and rounded."""
    mpl.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY]),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": 10,
            "figure.constrained_layout.use": True,
            "figure.dpi": 100,
            "figure.facecolor": "white",  # opaque, so that labels survive a dark page
            "figure.figsize": (8, 3.6),
            "font.size": 10,
            "image.cmap": "cividis",
            "legend.fontsize": 9,
            "legend.frameon": False,
            "lines.linewidth": 1.5,
        }
    )
    # nbval compares only what pandas prints, so nothing may be cut short.
    for option in ("max_rows", "max_columns", "max_colwidth"):
        pd.set_option(f"display.{option}", None)
    pd.set_option("display.html.use_mathjax", False)  # a dollar sign in a name is not mathematics
    pd.set_option("display.width", 1000, "display.float_format", "{:z.3f}".format)


@contextmanager
def printed_warnings() -> Iterator[None]:
    """Print each distinct warning as plain text, without the file it came from."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for text in dict.fromkeys(f"{w.category.__name__}: {w.message}" for w in caught):
        print(textwrap.fill(text, 88, subsequent_indent="    "))
