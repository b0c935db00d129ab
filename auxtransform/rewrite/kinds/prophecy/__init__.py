"""Prophecy variables: Lamport and Merz, section 4."""
