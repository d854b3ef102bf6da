"""`OddsRiskGap`."""
