"""The command line, file reading and the shell."""
