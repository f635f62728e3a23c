"""Where the traces were recorded: stations, geometry and sorting."""
