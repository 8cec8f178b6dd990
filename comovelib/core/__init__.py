"""What every method shares: input checks, result types, resampling and parallel work."""
