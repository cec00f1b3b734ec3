"""What every part builds on: checked arguments, abscissae and read-only results."""
