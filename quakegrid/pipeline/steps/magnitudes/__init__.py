"""[b]: the b-value, and all that follows from it."""
