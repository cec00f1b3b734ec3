"""Claims of the user guide to L2WPMA (Demetriou 2007)."""
