"""Which data can be used, and how much each moment counts."""
