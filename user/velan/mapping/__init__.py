"""The survey as a GeoPackage."""
