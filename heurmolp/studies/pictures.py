"""A study's pictures: the spread over the seeds, and performance profiles."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from exact.files.atomic import atomic_write
from heurmolp.plotting.labels import COLOURS, MORE_COLOURS

_PALETTE = COLOURS + MORE_COLOURS
_DASHES = ("-", "--", "-.", ":")
_LITERAL_NAMES: Any = {"text.parse_math": False}
_TALLEST = 30_000  # pixels


def draw_spreads(values: dict[str, dict[str, dict[str, list[float]]]], stem: Path) -> list[Path]:
    """``values`` is by metric, problem and method. Each problem gets a row of panels."""
    problems = next(iter(values.values()))
    methods = list(next(iter(problems.values())))
    with rc_context(_LITERAL_NAMES):
        size = (1.5 + 3.3 * len(values), (0.9 + 0.3 * len(methods)) * len(problems))
        figure = Figure(size, layout="constrained")
        grid = figure.subplots(len(problems), len(values), squeeze=False)
        for column, (metric, by_problem) in enumerate(values.items()):
            for axes, (problem, by_method) in zip(grid[:, column], by_problem.items(), strict=True):
                for place, runs in enumerate(by_method.values()):
                    if runs:
                        axes.boxplot(runs, positions=[place], widths=0.6, whis=(0, 100), **_horizontal())
                    else:
                        axes.text(
                            0.02, place, "no values", color="grey", va="center", transform=axes.get_yaxis_transform()
                        )
                    axes.plot(runs, [place] * len(runs), "o", ms=4, alpha=0.7, color=_PALETTE[place % len(_PALETTE)])
                axes.set_yticks(range(len(methods)), methods if column == 0 else [""] * len(methods))
                axes.set_ylim(len(methods) - 0.5, -0.5)
                axes.locator_params(axis="x", nbins=4)
                axes.set_title(f"{problem}: {metric}", fontsize=9)
        return _save(figure, stem)


def draw_profiles(ratios: dict[str, dict[str, np.ndarray]], stem: Path) -> list[Path]:
    """``ratios`` is by metric and method, with one for each problem."""
    with rc_context(_LITERAL_NAMES):
        figure = Figure((2 + 3.6 * len(ratios), 3.4), layout="constrained")
        panels = figure.subplots(1, len(ratios), sharey=True, squeeze=False)[0]
        for axes, (metric, by_method) in zip(panels, ratios.items(), strict=True):
            every = np.concatenate(list(by_method.values()))
            end = every[np.isfinite(every)].max(initial=1.01) ** 1.1
            for place, own in enumerate(by_method.values()):
                steps = np.unique(np.r_[1, own[np.isfinite(own)], end])
                style = {"color": _PALETTE[place % len(_PALETTE)], "linestyle": _DASHES[place % len(_DASHES)]}
                axes.step(steps, (own <= steps[:, None]).mean(axis=1), where="post", **style)
            axes.set(title=metric, xlabel="factor from the best method", ylim=(-0.03, 1.03))
            if end > 20:
                axes.set_xscale("log")
                axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axes.minorticks_off()
        panels[0].set_ylabel("share of problems within the factor")
        figure.legend(panels[0].lines, list(next(iter(ratios.values()))), loc="outside right upper", frameon=False)
        return _save(figure, stem)


def _horizontal() -> dict[str, Any]:
    from matplotlib import __version_info__

    turned: dict[str, Any] = {"orientation": "horizontal"} if __version_info__ >= (3, 10) else {"vert": False}
    return turned | {"manage_ticks": False, "medianprops": {"color": "black"}}


def _save(figure: Figure, stem: Path) -> list[Path]:
    paths = [stem.with_suffix(suffix) for suffix in (".png", ".pdf")]
    for path in paths:
        with atomic_write(path) as file:
            figure.savefig(file, format=path.suffix[1:], dpi=min(130, _TALLEST / figure.get_figheight()))
    return paths
