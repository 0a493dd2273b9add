"""Plans in the papers' levers: ramps of effort, the best use of an added budget, and the best efforts by weights."""
