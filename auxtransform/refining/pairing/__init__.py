"""From a question to both specs in one model, with what a comparison of them cannot cover."""
