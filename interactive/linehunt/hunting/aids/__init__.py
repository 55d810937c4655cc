"""Other data that help a hunt: the supply's voltage, slow channels, and known waveforms.

They are data, and so are not among the settings. `given` checks what the user hands in,
`modulators` and `templates` put it on the record's grid, `couplings` finds which channels
modulate a line, and `hunting` runs the hunt with all of it.
"""
