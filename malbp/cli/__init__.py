"""The `malbp` command: one module for each subcommand, and what the commands share."""
