"""The built-in file conventions. Each package is a plugin: a dialect, with its own checks."""
