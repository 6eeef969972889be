"""Running on a cluster: the schedulers, the jobs that a run has in their queues, and the lock on its folder.

Only the standard library is used here, since each check on a job starts a new interpreter.
"""
