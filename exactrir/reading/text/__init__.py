"""From text to a tree, by the parser of its own language."""
