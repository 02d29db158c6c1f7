"""Unit commitment and dispatch: the model, its solution and its check."""
