"""One project: its settings, its plugins, its files and its matrix."""
