"""Sets a construction environment up for a variant and its toolchain."""
