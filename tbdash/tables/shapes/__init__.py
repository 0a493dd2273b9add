"""Files of boundaries, from their bytes to layers of polygons with properties."""
