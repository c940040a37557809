"""A rigid block drops from the roof, in plane strain or as a solid of revolution."""
