"""What a series does by itself: its background, which is all that is not a link, and its own memory."""
