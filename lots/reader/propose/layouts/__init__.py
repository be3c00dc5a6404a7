"""One file for each way in which readings are laid out. Its name is what `Options.arrangement` takes."""
