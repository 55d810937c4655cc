"""Which lines are subtracted, and with which n_b."""
