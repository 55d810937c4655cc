"""One module for each tab of the workbench, and for the larger parts of a tab."""
