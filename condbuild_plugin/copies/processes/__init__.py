"""The variants' processes as one build: `matrix` gives each an `Order`, and `pool` runs them."""
