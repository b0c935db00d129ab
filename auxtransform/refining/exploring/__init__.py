"""Has TLC explore the spec, and the abstract spec along its steps."""
