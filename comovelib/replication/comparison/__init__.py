"""All the tests on the same simulated worlds, for chapter 6."""
