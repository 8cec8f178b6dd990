"""Escanciano and Hualde (2019)."""

from comovelib.replication.escanciano_hualde import empirical, simulation
from comovelib.replication.verdicts import Paper

PAPER = Paper(
    key="escanciano-hualde",
    title="Escanciano and Hualde",
    studies=[simulation.TABLE_1, simulation.TABLE_2, simulation.LAGGED],
    empirical=empirical.tables,
    scorer=empirical.scorer,
    series=empirical.SERIES,
    sources=empirical.SOURCES,
)
