"""A country by region. Each region is the national model, run apart, and only the budget joins them."""
