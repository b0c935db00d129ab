"""Decides on the graphs while they grow."""
