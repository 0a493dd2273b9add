"""What changes with time from outside the epidemic: inputs, seasons and trends."""
