"""Decides whether one spec refines another, with no mapping, and finds a plan that shows it."""
