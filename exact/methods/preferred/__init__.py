"""Methods that return one solution, chosen by the user's preferences."""
