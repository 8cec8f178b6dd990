"""The report that `diagnose` returns."""

import base64
import io
import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from comovelib.core.arguments import check_probability
from comovelib.core.results import Result
from comovelib.diagnosis import panels, words
from comovelib.diagnosis.doubts import day
from comovelib.diagnosis.effects import Effect
from comovelib.diagnosis.evidence import Evidence, Step

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem;
  color: #222; background: #fff; overflow-wrap: anywhere; }}
h1 {{ font-size: 1.5rem; }}
li {{ margin: 0.5rem 0; }}
img {{ width: 100%; }}
</style>
</head>
<body>
<h1>{title}</h1>
{report}
<img alt="Five panels, one for each finding above." src="data:image/png;base64,{picture}">
</body>
</html>
"""


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Diagnosis(Result):
    """Five findings about one crisis. Print it, or display it, for the report in words.

    Attributes
    ----------
    findings : DataFrame
        Rows ``comovement``, ``link``, ``lower tail``, ``step`` and ``delay``; columns
        ``estimate``, ``pvalue`` and ``found``. The estimates are the change in rank correlation;
        the change in the log of the pair's loading over the third market's; the change in rank
        correlation weighted towards losses, less that weighted towards gains; and, in the target's
        standard deviations, the step and the extra daily loss. The link's p-value is the larger of
        its own and comovement's, and NaN where it is not identified.
    std_errors : Series
        Of the estimates.
    level : float
        Each finding is tested at a fifth of it.
    doubts : tuple of str
        The call's warnings, and features of the data that bear on the findings.
    """

    level: float
    doubts: tuple[str, ...]
    _names: tuple[str, ...]
    _index: pd.Index
    _evidence: Evidence

    @cached_property
    def _effects(self) -> dict[str, Effect | Step]:
        return self._evidence.effects()

    def _column(self, name: str) -> pd.Series:
        return pd.Series({k: getattr(e, name) for k, e in self._effects.items()})

    @property
    def findings(self) -> pd.DataFrame:
        pvalues = {name: effect.pvalue for name, effect in self._effects.items()}
        pvalues["link"] = np.maximum(pvalues["comovement"], pvalues["link"])
        pvalue = np.array(list(pvalues.values()))
        estimate = [effect.estimate for effect in self._effects.values()]
        found = pvalue <= self.level / len(pvalue)
        return pd.DataFrame({"estimate": estimate, "pvalue": pvalue, "found": found}, list(pvalues))

    @property
    def std_errors(self) -> pd.Series:
        return self._column("std_error")

    def conf_int(self, confidence: float = 0.95) -> pd.DataFrame:
        """Two-sided intervals. The step's is widened for the search over thresholds."""
        share = (1 - check_probability(confidence, "confidence")) / 2
        estimates = self._column("estimate")
        margins = [effect.margin(share) for effect in self._effects.values()]
        return pd.DataFrame({"lower": estimates - margins, "upper": estimates + margins})

    def _summary(self) -> tuple[str, pd.DataFrame]:
        findings = self.findings.rename(columns={"pvalue": "p-value"})
        table = findings.join(self.conf_int(1 - 2 * self.level / len(findings)))
        title = f"Was there contagion from {self._names[1]} to {self._names[0]}?"
        return title, table[["estimate", "lower", "upper", "p-value", "found"]]

    def _setting(self) -> str:
        each, index = self.level / 5, self._index
        spells = np.flatnonzero(np.diff(self._evidence.crisis, prepend=False, append=False))
        dates = [f"{day(index[a])} to {day(index[b - 1])}" for a, b in spells.reshape(-1, 2)]
        when = ", ".join(dates) if len(dates) <= 4 else f"{len(dates)} spells"
        return (
            f"{len(index):,} days from {day(index[0])} to {day(index[-1])}, "
            f"{self._evidence.crisis.sum():,} of them in the crisis ({when}). Each finding is a "
            f"one-sided test at {100 * each:g}%, with the matching {100 - 200 * each:g}% interval."
        )

    def __repr__(self) -> str:
        title, table = self._summary()
        blocks = [_wrap(title), _wrap(words.headline(table)), _wrap(self._setting())]
        doubts = [_wrap(doubt, "- ", "  ") for doubt in self.doubts]
        blocks.append("\n".join([self._doubts_heading(), *doubts]))
        for heading, *text in words.paragraphs(table, self._names, self._evidence):
            blocks.append(f"{heading}\n{_wrap(' '.join(text), '  ', '  ')}")
        return "\n\n".join([*blocks, _wrap(words.CAUTION)])

    def _doubts_heading(self) -> str:
        return "Doubts about the data:" if self.doubts else "No doubts about the data were noticed."

    def _report(self) -> str:
        table = self._summary()[1]
        items = [
            "<li><strong>{}</strong> {} <em>{}</em></li>".format(*map(escape, paragraph))
            for paragraph in words.paragraphs(table, self._names, self._evidence)
        ]
        doubts = "".join(f"<li>{escape(doubt)}</li>" for doubt in self.doubts)
        return (
            f"<p><strong>{words.headline(table)}</strong></p><p>{escape(self._setting())}</p>"
            f"<p>{self._doubts_heading()}</p>{doubts and f'<ul>{doubts}</ul>'}"
            f"<ul>{''.join(items)}</ul><p><small>{escape(words.CAUTION)}</small></p>"
        )

    def _repr_html_(self) -> str:
        title = f"<p>{escape(self._summary()[0])}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore report">{title}{self._report()}</div>'

    def plot(self, ax: "Sequence[Axes] | None" = None) -> np.ndarray:
        """Draw one panel a finding, on the five axes `ax` if given, and return those."""
        if ax is None:
            import matplotlib.pyplot as plt

            ax = panels.five_axes(plt.figure(figsize=panels.SIZE, layout="constrained"))
        axes = np.array(ax, dtype=object).ravel()
        if len(axes) != 5:
            raise ValueError(f"ax must be five axes, one a finding; got {len(axes)}. Or omit it.")
        panels.draw(list(axes), self._evidence, self._names)
        for panel, (name, row) in zip(axes, self.findings.iterrows(), strict=True):
            verdict = "not identified" if np.isnan(row["pvalue"]) else "not found"
            weight = "bold" if row["found"] else "normal"
            verdict = "found" if row["found"] else verdict
            panel.set_title(f"{name.capitalize()}: {verdict}", weight=weight)
        return axes

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write the report and its picture as one file, which needs no network and no script."""
        from matplotlib.figure import Figure

        figure, picture = Figure(panels.SIZE, layout="constrained"), io.BytesIO()
        self.plot(panels.five_axes(figure))
        figure.savefig(picture, format="png", dpi=160, metadata={"Software": None})
        page = PAGE.format(
            title=escape(self._summary()[0]),
            report=self._report(),
            picture=base64.b64encode(picture.getvalue()).decode(),
        )
        Path(path).expanduser().write_text(page, encoding="utf-8")


def _wrap(text: str, first: str = "", rest: str = "") -> str:
    return textwrap.fill(text, 79, initial_indent=first, subsequent_indent=rest)
