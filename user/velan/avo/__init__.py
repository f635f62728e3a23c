"""Amplitude against offset: what a reflection says of the ground under it."""
