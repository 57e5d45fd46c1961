"""From what a user passes to aligned, checked arrays that know their times, holes and units."""
