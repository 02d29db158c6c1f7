"""The island: its components, their attributes and their files."""
