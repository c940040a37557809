"""What every part shares: errors, results, the normal distribution, and the one way in to OpenTURNS."""
