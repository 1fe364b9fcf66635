"""Several methods and seeds on one problem, scored against one reference front."""
