"""The `ditto-gym` command: one module per subcommand."""
