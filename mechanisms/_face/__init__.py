"""A fan of rigid blocks slides into the heading, in plane strain."""
