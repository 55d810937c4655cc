"""The models of a line, and the choice between them."""
