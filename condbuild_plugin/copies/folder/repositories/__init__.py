"""A copy's own repositories, which answer as the project's do and cannot write to them."""
