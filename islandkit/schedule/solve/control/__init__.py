"""Controllers, which dispatch one step at a time and know nothing of later ones."""
