"""What is said of a country's regions."""
