"""Which parts a log's model needs, by description length: its background, and the kernel of each pair.

The sampler in `mixture` then weighs the edges, with these parts held fixed. All lengths and gains are in nats.
"""
