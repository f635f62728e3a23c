"""What every program shares: parameters, self-documentation, files, errors and progress."""
