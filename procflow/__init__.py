"""The procflow command line: one module a command."""
