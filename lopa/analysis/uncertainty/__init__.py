"""How sure are we? Margins, the inputs that move them, and Monte Carlo."""
