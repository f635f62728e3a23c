"""From conditioned gathers to the depth of reflectors."""
