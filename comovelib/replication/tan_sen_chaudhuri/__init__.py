"""Tan, Sen and Chaudhuri (2015)."""

from comovelib.replication.tan_sen_chaudhuri import empirical, simulation
from comovelib.replication.verdicts import Paper

PAPER = Paper(
    key="tan-sen-chaudhuri",
    title="Tan et al.",
    studies=[simulation.TABLES, simulation.POWER, simulation.NULLS],
    empirical=empirical.tables,
    scorer=empirical.scorer,
    series=empirical.SERIES,
    sources=empirical.SOURCES,
)
