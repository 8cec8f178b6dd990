"""Cappiello, Gérard, Kadareja and Manganelli (2014)."""

from comovelib.replication.cappiello import empirical, simulation
from comovelib.replication.verdicts import Paper

PAPER = Paper(
    key="cappiello",
    title="Cappiello et al.",
    studies=simulation.STUDIES,
    empirical=empirical.tables,
    scorer=empirical.scorer,
    series=empirical.SERIES,
    sources=empirical.SOURCES,
)
