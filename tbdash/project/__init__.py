"""A project holds all that a user has chosen. A study is a project to start from."""
