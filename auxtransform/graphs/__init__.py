"""Inclusion and simulations, on numbered states. Nothing here knows TLA+, TLC or files."""
