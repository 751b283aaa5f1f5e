"""Reading mathematics as people type and paste it. It needs only SymPy."""
