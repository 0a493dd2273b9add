"""The cards and controls that the tabs are made of."""
