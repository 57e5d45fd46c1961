"""From a file's bytes to rows of text cells, whatever its format."""
