"""Takes a recording from another program into the visit."""
