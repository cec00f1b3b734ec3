"""Claims about SMOOTH: an example of de Boor (1978), and the routine's manual page."""
