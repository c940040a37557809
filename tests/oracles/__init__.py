"""Second methods to test against. They share no code with the product."""
