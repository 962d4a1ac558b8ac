"""Labs, liver, vital signs and ECG. The modules named for a section register its outputs; the others are shared."""
