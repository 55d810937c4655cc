"""The parts of the `linehunt` command, which `linehunt.cli` puts together.

`arguments` parses the flags, and `requests` makes a job of them. `planning` gives each file its own
job and outputs, `jobs` does one, and `workers` do many. `overview` sets many hunts side by side.
"""
