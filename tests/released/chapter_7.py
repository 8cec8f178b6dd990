"""The code of chapter 7 as it was released. Readers have copies, so it must keep running."""

FILES = []  # such as ["downloads/ftse.csv", "downloads/dax.xlsx"]; empty for the shipped data
TARGET, SOURCE = "brazil", "us"  # does a shock in the source reach the target?
CRISIS = [("2008-09-15", "2009-04-02"), ("2020-02-24", "2020-06-30")]
READING = {}  # only if the reader asks, such as {"dayfirst": True}

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display

import comovelib as cl
from comovelib.replication import notebook as nb

nb.use_style()
with nb.printed_warnings():
    prices = cl.read_prices(FILES, **READING) if FILES else cl.datasets.world_indices()
if TARGET == SOURCE or not {TARGET, SOURCE} <= set(prices):
    raise ValueError(f"TARGET and SOURCE must be two of {list(prices)}.")
prices = prices[[TARGET, SOURCE]]
returns = cl.log_returns(prices)
y, x = returns[TARGET], returns[SOURCE]

fig, ax = plt.subplots()
common = prices.dropna()
lines = ax.semilogy(100 * common / common.iloc[0], linewidth=1)
for start, end in CRISIS:
    ax.axvspan(pd.Timestamp(start), pd.Timestamp(end), color=nb.ORANGE, alpha=0.3, linewidth=0)
ax.legend(lines, [f"target: {nb.plain(TARGET)}", f"source: {nb.plain(SOURCE)}"])
ax.set(ylabel="price, first day = 100", xlim=common.index[[0, -1]])
plt.show()

checks = {
    "first price": prices.apply(lambda p: f"{p.first_valid_index():%Y-%m-%d}"),
    "last price": prices.apply(lambda p: f"{p.last_valid_index():%Y-%m-%d}"),
    "prices": prices.count(),
    "returns on common days": returns.count(),
    "of which exactly zero": (returns == 0).sum(),
    "standard deviation, %": returns.std(),
    "worst day": returns.apply(lambda r: f"{r.min():.1f}% on {r.idxmin():%Y-%m-%d}"),
    "best day": returns.apply(lambda r: f"{r.max():.1f}% on {r.idxmax():%Y-%m-%d}"),
    "correlation with the other today": pd.Series({TARGET: y.corr(x), SOURCE: y.corr(x)}),
    "and with the other yesterday": pd.Series(
        {TARGET: y.corr(x.shift()), SOURCE: x.corr(y.shift())}
    ),
}
pd.DataFrame(checks).T

results = {}


def attempt(name, method, *arguments, **options):
    """Run a method, keep its result under `name`, and show its picture and its test."""
    try:
        with nb.printed_warnings():
            results[name] = method(*arguments, **options)
    except ValueError as error:
        results.pop(name, None)
        print(f"{name} could not run: {error}")
        return
    if hasattr(results[name], "plot"):
        results[name].plot(plt.subplots(figsize=(6.5, 3.6))[1])
        plt.show()
    if hasattr(results[name], "pvalue"):
        display(results[name])


attempt("Forbes-Rigobon", cl.forbes_rigobon_test, y, x, crisis=CRISIS)

attempt("box", cl.comovement_box, y, x, crisis=CRISIS, balance=True)
if "box" in results:
    attempt("comovement box", results["box"].test, 0.05, 0.5)

attempt("curve", cl.integrated_regression, y, x, lag=1, rng=0)
attempt("integrated regression", cl.tail_test, y, x, lag=1, rng=0)

attempt("surface", cl.threshold_contagion, returns)
attempt("threshold", cl.threshold_test, y, x, rng=0)

attempt("regimes", cl.fit_regimes, x, 2, durations="geometric")
if "regimes" in results:
    attempt("concordance", cl.concordance_test, y, x, states=results["regimes"].states)

volatility = returns.ewm(alpha=0.08).std().shift()[20:]
calmed = (returns / volatility[volatility > 0]).dropna()
attempt("recurrence", cl.recurrence_test, calmed[TARGET], calmed[SOURCE], min_lag=1, rng=0)

MEANINGS = {
    "Forbes-Rigobon": (
        "Correlation rose in the crisis by more than the volatility of {x} explains.",
        "No rise in correlation beyond what the volatility of {x} explains.",
        "That there was no contagion, if it does not reject: it has little power when both markets "
        "grow more volatile.",
    ),
    "comovement box": (
        "Joint bad days were {more} likely in the crisis, allowing for volatility.",
        "No clear change in the chance of a joint bad day.",
        "Which market moved the other, or that the crisis was the cause.",
    ),
    "integrated regression": (
        "The worst days of {x} change the expected return of {y} on the next day.",
        "No sign that the worst days of {x} predict the next return of {y}.",
        "Any change in a crisis. Different closing times alone can produce it.",
    ),
    "threshold": (
        "{y} loses more than a straight line implies once {x} falls far enough.",
        "No sign of a jump in {y} when {x} crosses a threshold.",
        "That the link has a step, or runs from {x}. A bend looks the same, and so does a link "
        "that tightens in a crisis: distrust this row if the box or concordance rejects.",
    ),
    "concordance": (
        "The markets are {more} concordant when {x} is volatile.",
        "No clear difference in concordance between calm and volatile spells.",
        "That there is none, if it does not reject: it needs many years of data.",
    ),
    "recurrence": (
        "Bad days in {y} follow those in {x} sooner than by chance.",
        "No sign that bad days in {y} follow those in {x}.",
        "Transmission. A common cause, or different closing times, can have the same effect.",
    ),
}

rows = {}
for name, (rejected, not_rejected, limit) in MEANINGS.items():
    test = results.get(name)
    if test is None:
        rows[name] = {"p-value": "", "at the 5% level": "Could not run.", "this does not show": ""}
        continue
    words = {"y": TARGET, "x": SOURCE, "more": "more" if test.statistic > 0 else "less"}
    rows[name] = {
        "p-value": "<0.001" if test.pvalue < 0.001 else f"{test.pvalue:.3f}",
        "at the 5% level": (rejected if test.pvalue <= 0.05 else not_rejected).format(**words),
        "this does not show": limit.format(**words),
    }
pd.DataFrame(rows).T
