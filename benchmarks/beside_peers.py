"""The mixture code beside THP and PCMCI+, from the published run of `make public`, in which each job had one core."""

import pandas as pd
import yaml
from release import ROOT
from timing import show

OURS, PEERS = "mixture_default", {"thp": "THP", "pcmci": "PCMCI+"}


def n_points(method: str) -> int:
    params = yaml.safe_load((ROOT / "workflow/configs/public.yaml").read_text())["methods"][method]["params"]
    return int(pd.Series(map(len, params.values())).prod())


if __name__ == "__main__":
    scores = pd.read_csv(ROOT / "results/reference/public/tables/scores.csv").query("tuning in ('none', 'best_mean')")
    by_method, rows = {name: each.set_index("setting") for name, each in scores.groupby("method")}, []
    for method, label in PEERS.items():
        peer = by_method[method].query("failures == 0 and replicates > 0")
        ours = by_method[OURS].loc[peer.index]
        ratios, size = peer["seconds"] / ours["seconds"], n_points(method)
        speeds = f"{ratios.median():.1f}× ({ratios.min():.1f} to {ratios.max():.0f})", f"{ratios.median() / size:.1f}×"
        rows.append([label, len(peer), *speeds, f"{peer['f1'].mean():.0f}", f"{ours['f1'].mean():.0f}"])
    show(["Peer", "Logs that it finished", "Its grid takes", "One grid point takes", "Its F1", "Ours"], rows)
