# Your cluster's settings. Empty ones leave its defaults. docs/cluster.md has examples.
scheduler: pbs # pbs (OpenPBS and PBS Professional), torque, sge or lsf
account:
queue:

# For SGE: a parallel environment that keeps a job on one node, often smp; `qconf -spl` lists them.
# Without one, every job gets one thread.
parallel_environment:

# Flags to add to the submit line, and a line to use in its place.
# Both may hold {name}, {mem_mb}, {mem_a_slot}, {minutes}, {clock} (h:mm), {threads} and {logs}.
more_flags:
submit:

# In seconds.
patience:
  between_questions: 15 # to the scheduler, each about all jobs
  for_last_word: 60 # of a job that has left the queue
  for_answer: 1800 # of a scheduler that is silent
