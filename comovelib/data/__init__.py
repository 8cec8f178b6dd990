"""Shipped prices, and the step from prices to returns."""
