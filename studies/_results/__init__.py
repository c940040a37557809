"""What the commands' results share: their base, and their common tables and charts."""
