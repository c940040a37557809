"""The face in three dimensions: one rigid block that turns about an axis across the tunnel."""
