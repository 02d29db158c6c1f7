"""Case files and the scenarios that they describe."""
