"""Long work that runs while the browser polls for it."""
