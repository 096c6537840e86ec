"""What the book's chapters use to show and record results, and the check that runs them under papermill."""
