"""The data as the method sees them: gaps, weights, spectrum, floor and baseband."""
