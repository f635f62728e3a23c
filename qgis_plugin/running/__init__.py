"""Starting velan, which is a separate program in a Python of its own. Reviewing needs none of this."""
