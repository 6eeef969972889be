"""The model of real logs: a clock, kernels of any shape, and a background that changes."""
