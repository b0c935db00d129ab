"""Stuttering variables: Lamport and Merz, section 5."""
