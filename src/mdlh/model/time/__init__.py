"""Events on a clock of whole time steps, with an order for ties."""
