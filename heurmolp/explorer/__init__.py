"""A front as one offline page, on which sliders move over its plans (Monz, Küfer, Bortfeld and Thieke 2008)."""
