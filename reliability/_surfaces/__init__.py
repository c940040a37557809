"""What response surfaces share: their probability, and their check against the solver."""
