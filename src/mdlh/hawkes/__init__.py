"""The exponential Hawkes model: events, parameters, simulation, the likelihood and its solver."""
