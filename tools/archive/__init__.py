"""The archive: `write` makes it, `restore` is the script inside it, and `trial` tests both."""
