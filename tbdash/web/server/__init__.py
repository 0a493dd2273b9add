"""What the server does besides drawing the page: access, scripts and uploads."""
