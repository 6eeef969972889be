"""The table of F1 scores: the paper's Table 1, with published figures beside ours."""

import html
import itertools
import math
from collections.abc import Iterable, Mapping

import pandas as pd
from tabulate import tabulate

from mdlh.study.layout import Layout, SettingEntry, word_for_failure
from mdlh.study.scoring.comparison import as_latex, label_as_latex
from mdlh.study.scoring.published import TABLE_1
from mdlh.study.scoring.tuning import HEADLINE

_DIVIDER = "Not in the paper"
# With more settings than this, and than methods, each setting gets a row.
_MOST_COLUMNS = 8
_VERBS = {"n/a": "can't take", "timeout": "ran out of time on", "failed": "failed on"}


class Table1:
    def __init__(self, tables: Mapping[str, pd.DataFrame], layout: Layout) -> None:
        """``tables`` are from `study_tables`."""
        self.layout, self.methods, self.settings = layout, layout["methods"], layout["settings"]
        self.remarks: Iterable[str] = tables["remarks"]["remark"]
        summary = tables["scores"].merge(tables["signs"], on=["setting", "method", "tuning"])
        self.results = summary[summary["tuning"].isin(HEADLINE)].set_index(["method", "setting"])
        self.causes = tables["failures"].groupby(["method", "setting"])["failure"].first()

    def frame(self) -> pd.DataFrame:
        """For each setting, a column of our F1 and, where the paper has it, a column of theirs."""
        table = pd.DataFrame(self.methods)[["method", "in_paper"]]
        for setting in self.settings:
            name = setting["setting"]
            table[name] = [self.results["f1"].get((method, name), math.nan) for method in table["method"]]
            if setting["published"] is not None:
                table[f"{name}_paper"] = [self._published(method, setting) for method in table["method"]]
        table["failures"] = table["method"].map(self.results.groupby("method")["failures"].sum())
        return table.round(1)

    def markdown(self) -> str:
        cells = [[cell.replace("|", r"\|") for cell in row] for row in self._rows("*{}*")]
        notes = "".join(f"\n- {note}" for note in self._notes())
        table = tabulate(cells[1:], cells[0], "github", disable_numparse=True)
        return f"{table}\n\n{self._caption()}\n" + f"{notes}\n" * bool(notes)

    def html(self) -> str:
        header, *rows = self._rows("— {} —")
        paragraphs = "".join(f"<p>{html.escape(text)}</p>\n" for text in (self._caption(), *self._notes()))
        return f'<meta charset="utf-8">\n{tabulate(rows, header, "html", disable_numparse=True)}\n{paragraphs}'

    def latex(self) -> str:
        """Needs the booktabs package."""
        names, blocks = ["", *(setting["label"] for setting in self.settings)], self._blocks()
        if self._is_long:
            names, *rows = self._turned([names, *(row for _, block in blocks for row in block)])
            blocks = [("", rows)]
        lines = [r"\toprule", *self._latex_sizes()]
        if self._is_long or any(setting["published"] is None for setting in self.settings):
            lines.append(_line(map(label_as_latex, names)))
        for title, block in blocks:
            lines += [r"\midrule", *(_line(map(label_as_latex, row)) for row in [[title]] * bool(title) + block)]
        caption = as_latex(" ".join([self._caption(), *self._notes()]))
        opening = [r"\begin{table}", r"\centering\small", rf"\caption{{{caption}}}"]
        closing = [r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
        return "\n".join([*opening, rf"\begin{{tabular}}{{{'l' * len(names)}}}", *lines, *closing])

    @property
    def _is_long(self) -> bool:
        return len(self.settings) > max(_MOST_COLUMNS, len(self.methods))

    def _rows(self, title_format: str) -> list[list[str]]:
        rows = [["F1 (%)", *(setting["label"] for setting in self.settings)]]
        for title, block in self._blocks():
            rows += [[title_format.format(title)]] * bool(title and not self._is_long) + block
        return self._turned(rows)

    def _turned(self, rows: list[list[str]]) -> list[list[str]]:
        return list(map(list, zip(*rows, strict=True))) if self._is_long else rows

    def _latex_sizes(self) -> list[str]:
        if self._is_long or any(setting["horizon"] is None for setting in self.settings):
            return []
        sizes, rules, column = ["$p$"], "", 2
        for (_, n_types), group in itertools.groupby(self.settings, lambda s: (s["family"], s["n_types"])):
            width = len(list(group))
            sizes.append(rf"\multicolumn{{{width}}}{{c}}{{{n_types}}}")
            rules += rf"\cmidrule(lr){{{column}-{column + width - 1}}}"
            column += width
        return [_line(sizes), rules, _line(["$T$", *(f"{s['horizon']:g}" for s in self.settings)])]

    def _blocks(self) -> list[tuple[str, list[list[str]]]]:
        """The paper's methods, the others, and what others have published, each under a title."""
        rows: dict[bool, list[list[str]]] = {True: [], False: []}
        for method in self.methods:
            cells = [self._cell(method["method"], setting) for setting in self.settings]
            rows[method["in_paper"]].append([method["label"], *cells])
        elsewhere = [
            [f"{name} (published)", *(f"{s['elsewhere'].get(name, '–')}" for s in self.settings)]
            for name in dict.fromkeys(name for setting in self.settings for name in setting["elsewhere"])
        ]
        blocks = [("", rows[True]), (_DIVIDER * bool(rows[True]), rows[False]), ("By others", elsewhere)]
        return [(title, block) for title, block in blocks if block]

    def _cell(self, method: str, setting: SettingEntry) -> str:
        if (method, setting["setting"]) not in self.results.index:
            return "n/a" if method in setting["unable"] else "–"
        result = self.results.loc[(method, setting["setting"])]
        if not result["replicates"]:
            return word_for_failure(self.causes.get((method, setting["setting"]), ""))
        cell = f"{result['f1']:.1f}{'†' if result['failures'] else ''}"
        if self._only_excites[method, setting["setting"]]:
            cell += f" ‡{result['f1_excitatory']:.1f}"
        published = self._published(method, setting)
        return cell if published is None else f"{cell} ({'NA' if math.isnan(published) else published})"

    @property
    def _only_excites(self) -> pd.Series:
        return (self.results["f1_inhibitory"] == 0) & (self.results["false_inhibitory_rate"] == 0)

    def _published(self, method: str, setting: SettingEntry) -> float | None:
        column = setting["published"]
        return TABLE_1[method][column] if method in TABLE_1 and column is not None else None

    def _where(self, names: list[str]) -> str:
        return "" if len(names) == len(self.settings) else f" in {', '.join(names)}"

    def _caption(self) -> str:
        replicates = self.results["replicates"].max()
        caption = f"Mean F1 over {replicates} replicates" if replicates > 1 else "F1"
        if self.results.loc[self.results["failures"] == 0, "replicates"].loc[lambda n: n > 1].nunique() > 1:
            caption = f"Mean F1 over up to {replicates} replicates"
        if replicates > 1 and (logs := [s["setting"] for s in self.settings if s["n_types"] is None]):
            caption += f" (one in {', '.join(logs)})"
        without = [setting["setting"] for setting in self.settings if not setting["diagonal"]]
        caption += f", off the diagonal{self._where(without)}." if without else ", diagonal included."
        if any(setting["published"] is not None for setting in self.settings):
            caption += " The paper's figures are in brackets."
        if (self.results["tuning"] != "none").any():
            caption += " A method with a grid is shown at its best mean, chosen in hindsight."
        if forced := [setting["setting"] for setting in self.settings if setting["self_loops"] == "forced"]:
            caption += f" MDLH, MMLH, the criteria and the mixture code have self-loops forced{self._where(forced)}."
        if self.results.loc[self.results["replicates"] > 0, "failures"].any():
            caption += " † Some fits failed or ran out of time, and are left out of the mean; see failures.csv."
        if self._only_excites.any():
            caption += " ‡ The method reported no inhibition; this is its F1 on the edges that excite."
        return caption

    def _notes(self) -> list[str]:
        """The settings on which a method has no score for one cause share a note."""
        places: dict[tuple[str, str], list[str]] = {}
        for method, setting in itertools.product(self.methods, self.settings):
            name, cell = setting["setting"], self._cell(method["method"], setting)
            cause = setting["unable"].get(method["method"]) or self.causes.get((method["method"], name))
            if cause and cell in _VERBS:
                reason = " ".join(cause.removeprefix("InputError:").split())
                places.setdefault((f"{method['label']} {_VERBS[cell]}", reason), []).append(name)
        notes = [f"{subject} {', '.join(names)}. {reason}" for (subject, reason), names in places.items()]
        return [*notes, *self.remarks, *self.layout["notes"]]


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
