"""The region that is meshed, and its triangles."""
