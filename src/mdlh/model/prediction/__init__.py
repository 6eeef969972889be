"""What a fitted model says of a log: how likely it is, what caused each event, and what may come next."""
