"""The command line: arguments, and how a process starts and ends."""
