"""Estimate the comovement box: regress joint tail events on dummies, with two-step errors."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from comovelib.box.caviar import MIN_ROWS, check_tail_days
from comovelib.box.quantile_path import WARM_UP, QuantilePath, fit_path
from comovelib.box.result import ComovementBox
from comovelib.core.arguments import check_integer, check_quantiles
from comovelib.core.dummies import crisis_mask, dummy_frame, require_independent, warn_if_thin
from comovelib.core.sample import Sample, looks_stale, series_sample
from comovelib.core.warnings import DataWarning, FitWarning, warn

THIN_CRISIS = 200  # days, which leave ten in a 5% tail
THIN_CONTROL = 100  # a control is seldom what is tested


def comovement_box(
    target: Any,
    source: Any,
    *,
    crisis: Any = None,
    controls: Any = None,
    quantiles: Any = None,
    lag: int = 0,
    opposite: bool = False,
    balance: bool = True,
    rearrange: bool = False,
    hac_lags: int = 0,
) -> ComovementBox:
    """Estimate how often the target is in a tail when the source is, in and out of a crisis.

    Each market's tails are set by its own CAViaR quantiles, so that rescaling either market
    changes nothing. Joint tail events are regressed on the dummies (equations 4, 7 and 9 of
    Cappiello et al., 2014), and the standard errors allow for the first step (theorem 2). Up to
    the median the tails are the lower ones, and above it the upper ones.

    The box sees any change in how the markets' ranks go together. That includes the one caused by
    a more volatile source or common factor, with no change in any link.

    Parameters
    ----------
    target, source : Series or array
        At least 100 returns each. Series align on their index.
    crisis : boolean mask or list of (start, end), optional
        Crisis days, both ends included. Date them without looking at comovement.
    controls : Series, DataFrame or array, optional
        Further columns of zeros and ones, such as `ewma_dummy` gives.
    quantiles : sequence of float, optional
        By default 0.05, 0.10, ..., 0.95.
    lag : int
        Pair the target with the source `lag` rows earlier (footnote 9). Dummies are dated by
        the target. The standard errors then use Newey-West weights over twice the lag.
    opposite : bool
        Ask for the target's other tail: its upper one when the source is low (footnote 9).
    balance : bool
        Also let each dummy shift the quantiles on its own days alone, which makes tail events as
        frequent in each regime as they should be. False gives the paper's model, which does so
        only roughly, and on real volatility paths rejects a true null too often.
    rearrange : bool
        Sort each day's fitted quantiles, so that they never cross (footnote 4).
    hac_lags : int
        Let all standard errors and tests allow for autocorrelation over this many rows, up to a
        fifth of the sample. Comovement drifts in real markets even between crises; use 250 with
        daily data to ask whether the crisis stands out from that. The autocovariances have
        Newey-West weights and come from the whole sample, since a crisis is too short to show them.

    Returns
    -------
    ComovementBox

    Warns
    -----
    SmallSampleWarning
        If a regime has fewer than 200 days, or a control fewer than 100.
    FitWarning
        Without `balance`, if tail events in a regime are much too frequent or too rare.
    DataWarning
        If a quantile falls among the zero returns of stale prices.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["argentina", "brazil"]])
    >>> crises = [("2008-09", "2009-03"), ("2020-02", "2020-06")]
    >>> box = cl.comovement_box(r["argentina"], r["brazil"], crisis=crises)
    >>> print(box.test(0.05, 0.5).pvalue < 0.05)
    True
    """
    levels = check_quantiles(quantiles)
    lag = check_integer(lag, "lag", 0)
    sample = series_sample(target=target, source=source, min_rows=MIN_ROWS, distinct=lag == 0)
    check_integer(lag, "lag", 0, min(len(sample) - MIN_ROWS, len(sample) // 10))
    hac_lags = check_integer(hac_lags, "hac_lags", 0, len(sample) // 5)
    check_tail_days("quantiles", max(levels, key=lambda level: abs(level - 0.5)), len(sample))
    dummies = _dummies(sample, crisis, controls).iloc[lag:]
    design = dummies.iloc[WARM_UP:].assign(tranquil=1.0)[["tranquil", *dummies.columns]]
    require_independent(design.to_numpy()[:, 1:], "crisis and controls")

    shifts = dummies.to_numpy(dtype=float)
    y = sample.column(0)[lag:] * (-1 if opposite else 1)
    x = sample.column(1)[: len(sample) - lag]
    for series, name in zip((y, x), sample.names, strict=True):
        _warn_of_ties(series, name, levels)
    paths = [
        [fit_path(series, theta, shifts, shifts if balance else None) for theta in levels]
        for series in (y, x)
    ]
    crossing_rate = float(np.mean([_crossing_rate(market) for market in paths]))
    if rearrange:
        paths = [_rearranged(market) for market in paths]

    estimates, covariances = _regress(paths[0], paths[1], design.to_numpy(), lag, hac_lags)
    index = pd.Index(levels, name="quantile")
    coefficients = pd.DataFrame(estimates, index=index, columns=design.columns)
    std_errors = np.sqrt(np.diag(covariances["two-step"])).reshape(estimates.shape)
    probabilities = coefficients[["tranquil"]].copy()
    regimes = {"tranquil": np.ones(len(design), dtype=bool)}
    if crisis is not None:
        probabilities["crisis"] = coefficients["tranquil"] + coefficients["crisis"]
        in_crisis = design["crisis"].to_numpy(dtype=bool)
        regimes = {"tranquil": ~in_crisis, "crisis": in_crisis}
    regimes |= {name: design[name].to_numpy(dtype=bool) for name in dummies if name != "crisis"}
    hit_rates = pd.DataFrame(
        {
            (role, regime): [_tail_events(path)[days].mean() for path in market]
            for role, market in zip(("target", "source"), paths, strict=True)
            for regime, days in regimes.items()
        },
        index=index,
    )
    days = pd.Series({regime: int(mask.sum()) for regime, mask in regimes.items()})
    if not balance:
        _warn_of_unequal_hit_rates(hit_rates, days)
    return ComovementBox(
        probabilities=probabilities,
        coefficients=coefficients,
        std_errors=pd.DataFrame(std_errors, index=index, columns=design.columns),
        hit_rates=hit_rates,
        crossing_rate=crossing_rate,
        days=days,
        target=sample.names[0],
        source=sample.names[1],
        _covariances=covariances,
    )


def _dummies(sample: Sample, crisis: Any, controls: Any) -> pd.DataFrame:
    dummies = pd.DataFrame(index=sample.index)
    if crisis is not None:
        dummies["crisis"] = crisis_mask(crisis, sample, thin=THIN_CRISIS).astype(float)
    if controls is None:
        return dummies
    extra = dummy_frame(controls, "controls", sample)
    if extra.columns.has_duplicates or extra.columns.isin(["tranquil", "crisis"]).any():
        raise ValueError("controls need distinct names, other than 'tranquil' and 'crisis'.")
    for name, days in extra.sum().items():
        warn_if_thin(int(days), f"{name} days", "controls", THIN_CONTROL)
    return dummies.join(extra)


def _tail_events(path: QuantilePath) -> np.ndarray:
    return path.hits if path.theta <= 0.5 else 1 - path.hits


def _crossing_rate(paths: list[QuantilePath]) -> float:
    gaps = np.diff([path.fitted for path in paths], axis=0)
    return float((gaps < -1e-5 * paths[0].scale).any(axis=0).mean())


def _rearranged(paths: list[QuantilePath]) -> list[QuantilePath]:
    ordered = np.sort([path.fitted for path in paths], axis=0)
    return [
        replace(path, fitted=fitted, residuals=path.residuals + path.fitted - fitted)
        for path, fitted in zip(paths, ordered, strict=True)
    ]


def _regress(
    targets: list[QuantilePath],
    sources: list[QuantilePath],
    design: np.ndarray,
    lag: int,
    hac_lags: int,
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Coefficients on the probability scale, and their covariance computed in three ways."""
    moments = design.T @ design
    inverse = np.linalg.inv(moments)
    estimates, residuals = [], []
    influence: dict[str, list[np.ndarray]] = {"two-step": [], "printed": [], "ols": []}
    for y, x in zip(targets, sources, strict=True):
        theta = y.theta
        joint = _tail_events(y) * _tail_events(x)
        alpha = inverse @ design.T @ joint
        score = design * (joint - design @ alpha)[:, None]
        printed = design * joint[:, None] - moments @ alpha / len(design)
        # Raising a quantile adds lower-tail events but removes upper-tail ones, hence the sign.
        correction = (1 if theta <= 0.5 else -1) * sum(
            (theta - own.hits)[:, None] * own.response(design * _tail_events(other)[:, None])
            for own, other in ((y, x), (x, y))
        )
        tail = min(theta, 1 - theta)
        estimates.append(alpha / tail)
        residuals.append((score + correction)[:, 0] / tail)
        influence["two-step"].append((score + correction) @ inverse / tail)
        influence["printed"].append((printed + correction) @ inverse / tail)
        influence["ols"].append(score @ inverse / tail)
    lags, drift = 2 * lag, np.zeros(())
    if hac_lags:
        lags, drift = 0, _drift(np.column_stack(residuals), design @ inverse, max(hac_lags, lags))
    covariances = {k: _newey_west(np.hstack(terms), lags) + drift for k, terms in influence.items()}
    return np.array(estimates), covariances


def _newey_west(terms: np.ndarray, lags: int) -> np.ndarray:
    covariance = terms.T @ terms
    for k in range(1, lags + 1):
        products = terms[k:].T @ terms[:-k]
        covariance += (1 - k / (lags + 1)) * (products + products.T)
    return covariance


def _drift(residuals: np.ndarray, weights: np.ndarray, lags: int) -> np.ndarray:
    """What autocorrelation adds to the covariance of sums of `weights` times `residuals`.

    The residuals' autocovariances are taken to be the same in all regimes. Noise could make the
    addition negative in some direction, and is then left out.
    """
    added = sum(
        (1 - k / (lags + 1))
        * np.kron(residuals[k:].T @ residuals[:-k] / len(residuals), weights[k:].T @ weights[:-k])
        for k in range(1, lags + 1)
    )
    values, vectors = np.linalg.eigh(added + np.transpose(added))
    return vectors * values.clip(0) @ vectors.T


def _warn_of_ties(returns: np.ndarray, name: str, levels: np.ndarray) -> None:
    low, high = np.mean(returns < 0), np.mean(returns <= 0)
    if looks_stale(returns) and ((low <= levels) & (levels <= high)).any():
        warn(
            f"{high - low:.0%} of the returns of {name} are exactly zero, as with stale prices, so "
            f"its quantiles from {low:.2f} to {high:.2f} are tied and a joint test of them rejects "
            "too often. Pass quantiles well outside that range, or use weekly returns.",
            DataWarning,
        )


def _warn_of_unequal_hit_rates(hit_rates: pd.DataFrame, days: pd.Series) -> None:
    theta = hit_rates.index.to_numpy()
    tail = np.minimum(theta, 1 - theta)
    halves = {"lower": theta <= 0.5, "upper": theta > 0.5}
    rates = hit_rates.to_numpy().reshape(len(theta), 2, -1).mean(axis=1)  # over both markets
    for (k, regime), (side, half) in product(enumerate(days.index), halves.items()):
        if not half.any():
            continue
        excess = (rates[:, k] - tail)[half]
        relative = (excess / tail[half]).mean()
        # A tenth moves delta by about a standard error; three days keeps rounding out of it.
        if abs(relative) > 0.1 and abs(excess.mean()) * days[regime] > 3:
            warn(
                f"On {regime} days, {side}-tail events are {abs(relative):.0%} too "
                f"{'frequent' if relative > 0 else 'rare'}, which distorts the probabilities. "
                "See hit_rates, and use balance=True.",
                FitWarning,
            )
            return
