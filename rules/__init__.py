"""The rules and TLA+ modules that the tool ships. This file only makes them importable."""
