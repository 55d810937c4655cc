"""Test signals, and the n_b that serves them best."""
