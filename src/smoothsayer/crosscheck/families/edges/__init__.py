"""Cases that random draws never reach: special values, odd shapes, and one call after another."""
