"""TLC models with their names resolved: finding, drafting and deriving them."""
