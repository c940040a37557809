"""From samples to margins: counted, shared out, and kept."""
