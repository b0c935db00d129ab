"""Checks a generated module as it is on disk: its models, its equivalence, its picture."""
