"""Sets of evenly spaced lines."""
