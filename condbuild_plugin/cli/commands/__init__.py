"""One module a command, named after it. Each has a docstring for the help, `configure` and `run`."""
