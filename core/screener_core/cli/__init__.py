"""screener-cli: a module for each command. Each imports its work late, so that --help is instant."""
