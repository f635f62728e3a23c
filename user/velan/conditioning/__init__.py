"""Preparing traces for velocity analysis and stacking."""
