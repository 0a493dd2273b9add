"""A funding request: the plan that its money pays for, set beside the strategic plan and the other funders."""
