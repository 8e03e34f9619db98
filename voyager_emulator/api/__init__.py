"""The public functions. Each `voyager` command is a thin call of one of them."""
