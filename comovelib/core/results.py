"""Result types: frozen, with a display that is the same on every run."""

import textwrap
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import scipy

ALTERNATIVES = ("two-sided", "greater", "less")


class Result:
    """Shows a result as a title and a table, in a terminal and in a notebook."""

    def _summary(self) -> tuple[str, pd.DataFrame]:
        raise NotImplementedError

    def _note(self) -> str:
        """What a reader of the table should know, shown under it."""
        return ""

    def __repr__(self) -> str:
        title, table = self._summary()
        text = table.to_string(float_format=_number, index=_has_labels(table))
        return "\n".join([title, text, *textwrap.wrap(self._note(), 79)])

    def _repr_html_(self) -> str:
        title, table = self._summary()
        html = table.to_html(float_format=_number, index=_has_labels(table), border=0)
        if note := self._note():
            html += f"<p>{escape(note)}</p>"
        # The two classes keep MathJax off names that contain a dollar sign.
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(title)}</p>{html}</div>'


def _has_labels(table: pd.DataFrame) -> bool:
    return not isinstance(table.index, pd.RangeIndex)


def _number(value: Any) -> str:
    return f"{value:.2e}" if 1e-12 < abs(value) < 5e-4 else f"{value:z.3f}"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class HypothesisTest(Result):
    """The outcome of a test.

    Attributes
    ----------
    name : str
        What was tested.
    statistic, pvalue : float
        The test statistic and its p-value.
    estimate, std_error : float or None
        The quantity tested and its standard error, where there is one.
    df : int or None
        Degrees of freedom of a chi-squared statistic.
    null_distribution : ndarray or None
        The resampled statistics of a resampling test.
    """

    name: str
    statistic: float
    pvalue: float
    estimate: float | None = None
    std_error: float | None = None
    df: int | None = None
    null_distribution: np.ndarray | None = None

    def _details(self) -> dict[str, Any]:
        return {"estimate": self.estimate, "std. error": self.std_error}

    def _summary(self) -> tuple[str, pd.DataFrame]:
        pvalue = "<0.001" if self.pvalue < 0.001 else f"{self.pvalue:.3f}"
        row = {**self._details(), "statistic": self.statistic, "df": self.df, "p-value": pvalue}
        return self.name, pd.DataFrame([{k: v for k, v in row.items() if v is not None}])


def normal_pvalue(z: float, alternative: str = "two-sided") -> float:
    if alternative == "two-sided":
        return float(2 * scipy.special.ndtr(-abs(z)))
    return float(scipy.special.ndtr(-z if alternative == "greater" else z))


def z_test(name: str, estimate: float, std_error: float) -> HypothesisTest:
    """Two-sided test that an asymptotically normal estimate is zero."""
    z = float(estimate / std_error)
    return HypothesisTest(
        name=name,
        statistic=z,
        pvalue=normal_pvalue(z),
        estimate=float(estimate),
        std_error=float(std_error),
    )


def chi2_test(name: str, gap: np.ndarray, covariance: np.ndarray) -> HypothesisTest:
    """Wald test that an asymptotically normal vector has mean zero."""
    statistic = float(gap @ np.linalg.solve(covariance, gap))
    pvalue = float(scipy.special.chdtrc(len(gap), statistic))
    return HypothesisTest(name=name, statistic=statistic, pvalue=pvalue, df=len(gap))
