"""The linopy model of the whole period."""
