"""Files in and out. Nothing here does science."""
