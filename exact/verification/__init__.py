"""An independent check of a front, by fresh LPs or MILPs."""
