"""From samples to envelopes and distributions."""
