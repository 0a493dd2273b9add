"""Plans in a programme's services: their coverage in each year, what it costs, and the best use of the whole budget."""
