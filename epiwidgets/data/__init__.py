"""Files and data frames in, calculators out."""
