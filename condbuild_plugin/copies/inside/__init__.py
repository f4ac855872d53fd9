"""The process that builds one variant in its copy."""
