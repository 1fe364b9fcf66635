"""The methods that find the front of an integer or mixed model, or a part of it, by MILPs."""
