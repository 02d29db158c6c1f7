"""A period of operation under a simple rule, compiled, for thousands of designs a second. `year` is its way in."""
