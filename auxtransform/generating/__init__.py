"""The tasks that need no Java: listing actions, and going from a plan to its files."""
