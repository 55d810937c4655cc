"""From a record and its reference, if any, to the catalogue of its lines."""
