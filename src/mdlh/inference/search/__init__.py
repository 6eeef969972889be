"""The greedy search for the terms of each target's equation, by their code length."""
