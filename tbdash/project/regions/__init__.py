"""From tables of regions to a project's `RegionalTable`."""
