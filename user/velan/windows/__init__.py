"""The window in which first breaks are checked and corrected."""
