"""The positions in any file that has them, read as a stream."""
