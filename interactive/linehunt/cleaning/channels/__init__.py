"""Many channels, cleaned with one supply."""
