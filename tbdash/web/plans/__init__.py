"""The controls of the Scenarios and Optimal control tabs, for each kind of plan."""
