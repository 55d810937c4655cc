"""From a record to the reference M(t)."""
