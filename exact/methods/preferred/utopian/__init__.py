"""The walk from the utopian point (Rezaei Sadrabadi and Sadjadi 2009)."""
