"""Several exposures against one outcome: the attack-rate table of an outbreak."""
