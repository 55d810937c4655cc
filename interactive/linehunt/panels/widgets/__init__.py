"""The parts that the tabs are built from: plots, controls, the table and the status."""
