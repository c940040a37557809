"""What the command line needs beside the commands: its options, its workers, its output, and Ctrl-C."""
