"""`FunctionExplorer`: a widget made from a function that the user wrote."""
