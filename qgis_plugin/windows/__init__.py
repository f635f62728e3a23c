"""The docks, and what the plugin draws on the map."""
