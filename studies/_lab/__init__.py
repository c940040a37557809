"""From a laboratory file to samples, envelopes and distributions."""
