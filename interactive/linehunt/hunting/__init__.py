"""What is in a recording: its usable data, its supply, and its lines and combs."""
