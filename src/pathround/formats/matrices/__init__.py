"""Files that hold a matrix. They come back with integers in place of their entries."""
