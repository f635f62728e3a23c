"""The survey and its review as plain objects, with no windows."""
