"""Events over person-time, in one table or in strata."""
