"""A study's result in, a Matplotlib figure out. Nothing here runs a model."""
