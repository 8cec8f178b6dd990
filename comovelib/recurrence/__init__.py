"""Residual and recurrence times (Tan, Sen and Chaudhuri, 2015), and their comparators."""
