"""Integrated regression functions and tail tests (Escanciano and Hualde, 2019)."""
