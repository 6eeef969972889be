"""The results table for a user's own paper: any metric, with intervals, and the best methods marked."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from tabulate import tabulate

from mdlh.errors import in_words
from mdlh.study.layout import Layout, labels_of, setting_labels, split_mathematics
from mdlh.study.scoring.statistics import LEVEL, half_width, holm, paired_p_value

_LATEX = {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "±": r"$\pm$",
    "–": "--",
}
_TUNINGS = {
    "best_mean": "that with the best mean F1 on the same data, chosen in hindsight",
    "cross_validated": "cross-validated: for each replicate, that with the best mean F1 on the others",
}
# With more settings than this, and than methods, each setting gets a row.
_MOST_COLUMNS = 6


def as_latex(text: str) -> str:
    return re.sub(r"[\\^~<>|†‡±–&%$#_{}]", lambda found: _LATEX.get(found[0], "\\" + found[0]), text)


def label_as_latex(label: str) -> str:
    return "".join(part if is_mathematics else as_latex(part) for part, is_mathematics in split_mathematics(label))


class Comparison:
    """``frame`` has a row for each setting and method."""

    def __init__(self, shown: pd.DataFrame, layout: Layout) -> None:
        """``shown`` has the scores of each replicate, at the grid point that the config's ``tuning`` chooses."""
        self.layout, self.metric = layout, layout["headline"]
        self.frame = pd.concat(self._of_setting(fits) for _, fits in shown.groupby("setting", sort=False))
        self.methods = {name: text for name, text in labels_of(layout).items() if name in set(self.frame["method"])}
        self.settings = setting_labels(layout)

    def markdown(self) -> str:
        def escape(text: str) -> str:
            return re.sub(r"[\\`*_\[\]<>|]", r"\\\g<0>", text)

        def label(text: str) -> str:
            return "".join(part if is_mathematics else escape(part) for part, is_mathematics in split_mathematics(text))

        header, *rows = self._rows(label, "**{}**", "*{}*", str)
        table = tabulate(rows, header, "github", disable_numparse=True)
        return f"{table}\n\n{self._caption(label, str)}\n"

    def latex(self) -> str:
        """Needs the packages booktabs and graphicx. A table that is too wide or too high is scaled to the page."""
        header, *rows = self._rows(label_as_latex, r"\textbf{{{}}}", r"\textit{{{}}}", as_latex)
        # After a line's end, a bracket or a star would be taken for an argument.
        lines = ["{}" + " & ".join(row) + r" \\" for row in (header, *rows)]
        return "\n".join(
            [
                r"% Needs \usepackage{booktabs,graphicx}",
                r"\begin{table}",
                r"\centering\small\setlength{\belowcaptionskip}{6pt}",
                rf"\caption{{{self._caption(label_as_latex, as_latex)}}}",
                rf"\label{{tab:{re.sub('[^A-Za-z0-9]+', '-', self.layout['name'])}}}",
                rf"\sbox0{{\begin{{tabular}}{{l{'c' * (len(header) - 1)}}}",
                *(r"\toprule", lines[0], r"\midrule", *lines[1:], r"\bottomrule"),
                r"\end{tabular}}%",
                r"\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi",
                r"\ifdim\dimexpr\ht0+\dp0>0.8\textheight\sbox0{\resizebox*{!}{0.8\textheight}{\usebox0}}\fi",
                r"\usebox0",
                r"\end{table}",
                "",
            ]
        )

    def _of_setting(self, fits: pd.DataFrame) -> pd.DataFrame:
        values = fits.pivot(index="replicate", columns="method", values=self.metric["name"])[fits["method"].unique()]
        means, reach = values.mean(), values.apply(half_width)
        merits = (means if self.metric["higher_is_better"] else -means).round(9)
        is_best = merits == merits.max()
        best = values[is_best.idxmax()]
        others = means.index[~is_best]
        p_values = holm(pd.Series([paired_p_value(values[method] - best) for method in others], others, float))
        firsts = fits.groupby("method", sort=False).first()
        table = pd.DataFrame(
            {
                "setting": fits["setting"].iloc[0],
                "metric": self.metric["name"],
                "replicates": values.count(),
                "mean": means,
                "lower": means - reach,
                "upper": means + reach,
                "best": is_best,
                "as_good": (p_values >= LEVEL).reindex(means.index, fill_value=False),
                "tuning": firsts["tuning"],
                "params": fits.groupby("method")["params"].agg(lambda texts: texts.mode()[0]),
                "failed": fits["f1"].isna().groupby(fits["method"]).sum(),
            },
            index=means.index,
        ).reset_index()
        return table[["setting", *table.columns.drop("setting")]]

    def _rows(self, label: Callable[[str], str], bold: str, italic: str, text: Callable[[str], str]) -> list[list[str]]:
        results = self.frame.set_index(["method", "setting"])
        digits = 1 if not results["mean"].abs().max() < 10 else 2 if results["mean"].abs().max() > 1 else 3

        def cell(method: str, setting: str) -> str:
            if (method, setting) not in results.index:
                return text("–")
            result = results.loc[method, setting]
            if not result["replicates"]:
                return text("failed" if result["failed"] else "–")
            reach = result["upper"] - result["mean"]
            shown = text(f"{result['mean']:.{digits}f}" + ("" if np.isnan(reach) else f" ± {reach:.{digits}f}"))
            shown = (bold if result["best"] else italic if result["as_good"] else "{}").format(shown)
            return shown + text("†") * bool(result["failed"])

        rows = [["", *map(label, self.settings.values())]]
        rows += [[label(name), *(cell(key, each) for each in self.settings)] for key, name in self.methods.items()]
        is_long = len(self.settings) > max(_MOST_COLUMNS, len(self.methods))
        return [list(column) for column in zip(*rows, strict=True)] if is_long else rows

    def _caption(self, label: Callable[[str], str], text: Callable[[str], str]) -> str:
        counts, title = self.frame.loc[self.frame["replicates"] > 0, "replicates"], self.metric["title"]
        better = "higher" if self.metric["higher_is_better"] else "lower"
        sentences = [f"{title[0].upper()}{title[1:]}; {better} is better."]
        if counts.max() > 1:
            number = f"{'up to ' * (counts.nunique() > 1)}{counts.max()}"
            sentences += [
                f"Mean over {number} replicates ± the half-width of its 95% t interval. The best is in bold, and in "
                "italics are those not significantly worse (paired t tests at 5%, corrected by Holm's method)."
            ]
        else:
            sentences += ["The best is in bold."]
        if self.frame["failed"].any():
            sentences += ["† Some fits failed, and are left out of the mean."]
        diagonals = {entry["diagonal"] for entry in self.layout["settings"]}
        if len(diagonals) == 1:
            sentences += ["Self-loops count." if diagonals.pop() else "Self-loops do not count."]
        caption = text(" ".join(sentences))
        for tuning, how in _TUNINGS.items():
            tuned = self.frame.loc[self.frame["tuning"] == tuning, "method"].unique()
            if names := [label(self.methods[method]) for method in tuned]:
                caption += f" The grid point of {in_words(names)} is {how}."
        return caption
