"""Searches for a plan. It may guess as it likes, since `check` has the last word."""
