"""What solves, checks and simulations end with: a line that the verifier has evaluated, and more."""
