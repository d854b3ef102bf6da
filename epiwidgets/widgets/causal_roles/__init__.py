"""`CausalRoles`."""
