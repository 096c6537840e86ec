"""What people heard: the published means, the trials behind them, users' own tables, and statistics."""
