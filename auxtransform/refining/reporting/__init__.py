"""Puts a decision in the user's terms: traces, reasons, advice and pictures."""
