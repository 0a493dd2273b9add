"""Integration, least squares and optimal control. Knows nothing of tuberculosis or of Dash."""
