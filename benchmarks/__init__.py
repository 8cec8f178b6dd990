"""Each method timed beside its baseline, in one run and on one thread."""
