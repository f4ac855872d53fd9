"""The `condbuild` command."""
