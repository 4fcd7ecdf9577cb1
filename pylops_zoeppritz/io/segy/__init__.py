"""SEG-Y: finding the traces of stacks and gathers, reading them, and writing volumes."""
