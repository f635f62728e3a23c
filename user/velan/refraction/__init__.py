"""First breaks, and the layers that explain them."""
