"""From a catalogue and the settings to each line's fit, and the cleaned samples."""
