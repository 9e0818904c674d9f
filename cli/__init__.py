"""The ``countyline`` command: one small module for each subcommand. Nothing here is public but the command."""
