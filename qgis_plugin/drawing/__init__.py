"""Pictures, painted alike on the screen, into files and onto the print layout."""
