"""What is done to series once they are read: joins, frequencies, holes, panels and transforms."""
