"""A place inside Madagascar: installing into it, its self-documentation, and its Python files."""
