"""From refractors to a water table."""
