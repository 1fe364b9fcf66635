"""What the linear structure adds to a search: guided moves, an archive, and proved bounds."""
