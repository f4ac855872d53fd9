"""Questions about the whole matrix at once: what is wrong, what covers it, and what builds where."""
