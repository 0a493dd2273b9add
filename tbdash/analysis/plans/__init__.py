"""What all kinds of plan share: the projection, its ranges, the milestones and the outcome."""
