"""What every solver shares: arrays, results, the safety factor, and how kernels are compiled."""
