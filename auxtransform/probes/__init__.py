"""Throwaway modules on top of a model, with which we ask TLC our own questions."""
