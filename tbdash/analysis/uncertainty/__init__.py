"""How sure is a result? These analyses rest on an ensemble of plausible fits."""
