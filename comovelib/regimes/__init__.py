"""Comovement across volatility regimes (Deng, 2015)."""
