"""Refinement by steps: hidden variables that follow the abstract spec's own actions."""
