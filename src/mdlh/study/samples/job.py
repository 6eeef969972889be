"""The one job by which events enter a run, whatever their source.

Each source imports its readers on use, since they would double the time of a job that only simulates.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from mdlh.io.batches import save_events, save_graphs
from mdlh.study.jobs import Batch, Job
from mdlh.study.samples.logged import LoggedWithDecay
from mdlh.study.samples.logged_without_decay import LoggedWithoutDecay
from mdlh.study.samples.shocks import Shocks
from mdlh.study.samples.simulated import OwnEvents, Realizations


@dataclass(frozen=True)
class SampleJob(Job):
    batch: Batch
    source: Realizations | OwnEvents | Shocks | LoggedWithDecay | LoggedWithoutDecay

    def run(self, inputs: Mapping[str, str], events_path: str, graphs_path: str) -> None:
        samples = self.source.samples(self.batch, inputs)
        save_events(events_path, self.key, [sample.events for sample in samples])
        save_graphs(graphs_path, self.key, [sample.graph for sample in samples])
