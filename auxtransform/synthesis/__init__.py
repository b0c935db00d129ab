"""Finds a plan for a refinement, by enumerative synthesis. search.py has the outline.

Nothing here vouches for a plan: `check` does. So the search may guess, and may evaluate its own
small expressions on the values that TLC has computed.
"""
