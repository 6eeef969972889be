"""What surrounds the jobs: their logs, the record of a run, and the workflow as a template."""
