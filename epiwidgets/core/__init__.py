"""What every layer shares: errors, checks, results, words, number formats and the tracer."""
