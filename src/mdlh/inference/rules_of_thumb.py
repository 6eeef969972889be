"""What "few", "clear" and "slight" mean wherever the default method has to draw such a line."""

FEW_EVENTS = 10
"""A rate from so many events is known to about a third. Fewer show no pattern."""
ENOUGH_EVENTS = 20
"""So many events show a rate to about a fifth, and the rough shape of a distribution."""
MANY_EVENTS = 100
"""So many events show a rate to a tenth, so that the lack of an effect means something."""
LONG_LOG = 200_000
"""Events beyond so many add little to a test or a chart of the whole log."""

CLEAR_SCORE = 4.0
"""So many standard errors come by chance once in 30,000 tries, which allows for a search among many."""
CLEAR_GAIN = 12.0
"""So many nats are no luck, even for the best of all kernels of a pair."""

SIZEABLE_SHARE = 0.1
"""A part with this share of the events matters to the whole."""
SLIGHT_SHARE = 0.05
"""One with under this share can be overlooked."""
NEGLIGIBLE = 0.002
"""A probability or a share under this is taken for 0, which spares work."""

FEWEST_TURNS = 3
"""A pattern must come so often to count as repeating."""
DELAYS_APART = 24
"""After so many median delays, next to nothing is left of an effect."""
