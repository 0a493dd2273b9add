"""Does the model match the data, and what can the data determine?"""
