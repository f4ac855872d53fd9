"""The process that builds one variant in a copy of the project. `copies/` starts it."""
