"""The archives of `env.Release`: the same bytes from the same files, on any day and in any folder."""
