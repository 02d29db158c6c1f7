"""Cutting the model into windows, and solving them on HiGHS."""
