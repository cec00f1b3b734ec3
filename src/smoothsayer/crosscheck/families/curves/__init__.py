"""What a fit must be away from its rows: a module for each method makes the `Probe` of a case."""
