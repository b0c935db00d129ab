"""`refines --liveness`: whether every fair behaviour of one spec is a fair behaviour of another."""
