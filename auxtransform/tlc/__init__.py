"""Runs Java and TLC, and reads what they say. Nothing here knows how a model was made."""
