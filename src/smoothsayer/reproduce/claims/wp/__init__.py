"""The claims of Mächler's thesis (1989) and, in the modules named paper, of his paper (1995)."""
