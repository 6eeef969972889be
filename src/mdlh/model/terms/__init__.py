"""What an intensity is made of."""
