"""What the methods that sample are made of."""
