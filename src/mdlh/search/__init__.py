"""From a log to its model: families propose terms, one code length decides on them, and the sampler weighs them."""
