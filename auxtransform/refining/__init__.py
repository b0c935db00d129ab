"""Decides whether one spec refines another, with no mapping."""
