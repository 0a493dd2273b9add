"""The analyses: each a pure, cached function from a project to a typed result."""
