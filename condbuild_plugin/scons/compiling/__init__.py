"""What the tool adds to compiles and links."""
