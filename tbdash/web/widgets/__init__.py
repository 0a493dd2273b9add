"""The fields and components that every page is built from."""
