"""Reading and writing files: text, tables, archives and saved fronts."""
