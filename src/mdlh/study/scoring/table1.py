"""The paper's Table 1, with its published figures beside ours."""

import itertools
import math
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd
from tabulate import tabulate

from mdlh.study.scoring.published import TABLE_1
from mdlh.study.scoring.tuning import HEADLINE

_DIVIDER = "Not in the paper"
_LATEX = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "†": r"$^\dagger$", "–": "--"}


class Table1:
    def __init__(self, summary: pd.DataFrame, layout: dict[str, Any], remarks: Iterable[str] = ()) -> None:
        self.methods, self.settings = layout["methods"], layout["settings"]
        self.left_out = layout.get("left_out", {})
        self.remarks = list(remarks)
        self.results = summary[summary["tuning"].isin(HEADLINE)].set_index(["method", "setting"])

    def frame(self) -> pd.DataFrame:
        """For each setting, a column of our F1 and, where the paper has it, a column of theirs."""
        table = pd.DataFrame(self.methods)[["method", "in_paper"]]
        for setting in self.settings:
            name = setting["setting"]
            table[name] = [self.results["f1"].get((method, name)) for method in table["method"]]
            if setting["published"] is not None:
                table[f"{name}_paper"] = [self._published(method, setting) for method in table["method"]]
        table["failures"] = table["method"].map(self.results.groupby("method")["failures"].sum())
        return table.round(1)

    def markdown(self) -> str:
        paper, others = self._rows()
        divider = [[f"*{_DIVIDER}*"]] if paper and others else []
        rows = [[cell.replace("|", r"\|") for cell in row] for row in paper + divider + others]
        header = ["F1 (%)", *(setting["setting"] for setting in self.settings)]
        return f"{tabulate(rows, header, 'github', disable_numparse=True)}\n\n{self._caption()}\n"

    def latex(self) -> str:
        """Needs the booktabs package."""
        sizes, rules, column = ["$p$"], "", 2
        for (_, n_types), group in itertools.groupby(self.settings, lambda s: (s["family"], s["n_types"])):
            width = len(list(group))
            sizes.append(rf"\multicolumn{{{width}}}{{c}}{{{n_types}}}")
            rules += rf"\cmidrule(lr){{{column}-{column + width - 1}}}"
            column += width
        lines = [r"\toprule", _line(sizes), rules, _line(["$T$", *(f"{s['horizon']:g}" for s in self.settings)])]
        if any(setting["published"] is None for setting in self.settings):
            lines.append(_line(["", *(_escape(setting["setting"]) for setting in self.settings)]))
        paper, others = self._rows()
        for rows in filter(None, (paper, [[_DIVIDER], *others] if paper and others else others)):
            lines += [r"\midrule", *(_line(list(map(_escape, row))) for row in rows)]
        opening = [r"\begin{table}", r"\centering\small", rf"\caption{{{_escape(self._caption())}}}"]
        closing = [r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
        return "\n".join([*opening, rf"\begin{{tabular}}{{{'l' * (column - 1)}}}", *lines, *closing])

    def _rows(self) -> tuple[list[list[str]], list[list[str]]]:
        rows: dict[bool, list[list[str]]] = {True: [], False: []}
        for method in self.methods:
            cells = [self._cell(method["method"], setting) for setting in self.settings]
            rows[method["in_paper"]].append([method["label"], *cells])
        return rows[True], rows[False]

    def _cell(self, method: str, setting: dict[str, Any]) -> str:
        if (method, setting["setting"]) not in self.results.index:
            return "–"
        result = self.results.loc[(method, setting["setting"])]
        cell = f"{result['f1']:.1f}{'†' if result['failures'] else ''}"
        published = self._published(method, setting)
        if published is None:
            return cell
        return f"{cell} ({'NA' if math.isnan(published) else published})"

    def _published(self, method: str, setting: dict[str, Any]) -> float | None:
        known = method in TABLE_1 and setting["published"] is not None
        return TABLE_1[method][setting["published"]] if known else None

    def _caption(self) -> str:
        caption = f"Mean F1 over {self.results['replicates'].max()} replicates, diagonal included."
        if any(setting["published"] is not None for setting in self.settings):
            caption += " The paper's figures are in brackets."
        if (self.results["tuning"] != "none").any():
            caption += " A method with a grid is shown at its best mean, chosen in hindsight."
        if forced := [setting["setting"] for setting in self.settings if setting["self_loops"] == "forced"]:
            where = "" if len(forced) == len(self.settings) else f" in {', '.join(forced)}"
            caption += f" MDLH, MMLH, the criteria and the mixture code have self-loops forced{where}."
        if self.results["failures"].any():
            caption += " † Some fits failed and are left out of the mean; see failures.csv."
        for reason in set(self.left_out.values()):
            caption += f" Left out: {', '.join(self.left_out)}, since {reason}."
        return " ".join([caption, *self.remarks])


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escape(text: str) -> str:
    return re.sub(r"[\\^~†–&%$#_{}]", lambda found: _LATEX.get(found[0], "\\" + found[0]), text)
