"""Causal diagrams. networkx is slow to import, so `graph` loads only when one is made."""
