"""What the tool says about bad input, and the limits past which input is bad."""
