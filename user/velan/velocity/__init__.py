"""Time corrections, coherency scans and their peaks."""
