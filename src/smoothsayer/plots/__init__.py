"""Drawing. These modules take plain arrays, and are imported only when something is drawn."""
