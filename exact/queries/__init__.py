"""Questions put to a finished front, without its model."""
