"""Several sheets or files, one for each readout: which of them belong together, their times, and their sum."""
