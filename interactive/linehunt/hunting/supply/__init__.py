"""Whether there is an electricity supply in the data, and which harmonics to trust."""
