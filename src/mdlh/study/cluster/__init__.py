"""Running on a cluster: the schedulers, the jobs that a run has in their queues, and the lock on its folder."""
