"""Time series: read, aligned, or made up."""
