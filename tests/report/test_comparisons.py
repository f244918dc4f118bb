"""Every number that a comparison writes, held to one worked out from its trials.

The words around them are held to the files in tests/write_ups/golden, which `make golden` writes
anew. Read the changes to those before you commit them.
"""

import os
import re
from collections import Counter
from itertools import product

import numpy as np
import pytest
from write_ups import printed
from write_ups.examples import EXAMPLES
from write_ups.finished import GROUPS, METRICS, Finished
from write_ups.literal import BLANK, IN_PER_CENT, mean_sd_trials, shown, shown_p
from write_ups.printed import Cell

from pullback import __version__
from pullback.store.table import published_checksum
from support import ROOT, Project, read_csv

GOLDEN = ROOT / "tests/write_ups/golden"
READERS = {"md": printed.from_markdown, "tex": printed.from_latex, "txt": printed.from_terminal}


@pytest.fixture(scope="module", params=EXAMPLES)
def example(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PULLBACK_OFFLINE", "1")
        patch.setenv("PULLBACK_DATA", str(folder / "cache"))
        Project(folder).run_script(f"""\
            import sys
            sys.path.append({str(ROOT / "tests")!r})
            from write_ups.examples import run
            run({request.param!r})
            """)
    return Finished(request.param, folder)


def assert_rows(example, table, expected, digits=9):
    """Hold a CSV file, and the data frame of its name, to some rows in any order."""

    def plain(value):
        try:
            return pytest.approx(float(value), rel=10.0**-digits, abs=1e-13)
        except (TypeError, ValueError):
            return value or ""

    frames = example.folder.glob(f"frame-{table}.csv")
    for path in [example.out / f"{table}.csv", *frames]:
        left = [list(map(plain, row)) for row in expected]
        for row in read_csv(path):
            values = [float(v) if re.fullmatch(r"-?\d[\d.e+-]*", v) else v for v in row.values()]
            assert values in left, (path.name, values, left[:1])
            left.remove(values)
        assert not left, path.name


def test_the_files_of_scores_and_data_sets(example):
    scores = []
    for contest in map(example.main, example.tasks):
        for cell in product(contest.datasets, contest.methods):
            if contest.scores(*cell):
                [source] = [name for name, cells in example.sources.items() if cell in cells]
                scores.append([*cell, *mean_sd_trials(contest.scores(*cell)), source])
    assert_rows(example, "scores", scores)
    metrics = [
        [*cell, metric, *mean_sd_trials(contest.scores(*cell))]
        for task in example.tasks
        for metric in example.metrics(task)
        for contest in [example.main(task, metric)]
        for cell in product(contest.datasets, contest.methods)
        if contest.scores(*cell)
    ]
    assert_rows(example, "metrics", metrics)
    sizes = [[name, *facts[2:], example.given["trials"]] for name, facts in example.facts.items()]
    assert_rows(example, "datasets", sizes)


def test_the_files_of_wins_pairs_and_times(example):
    wins, pairs, times = [], [], []
    for task in example.tasks:
        contest = example.main(task)
        typical = contest.typical_times()
        for method, rival in contest.pairs():
            groups = {"new": example.new} | {name: GROUPS[name][task] for name in GROUPS}
            group = next((name for name in groups if rival in groups[name]), "")
            speed_up = rival in typical and float(f"{typical[rival][0] / typical[method][0]:.4g}")
            tests = *contest.wins(method, rival), contest.holm(method, rival)
            standings = contest.standings(method, rival)
            wins.append([method, rival, task, *tests, group, speed_up or None, *standings])
        for dataset, pair in product(contest.datasets, contest.pairs()):
            if (leads := contest.leads(dataset, *pair)).size:
                counts = len(leads), sum(leads > 1e-12)
                test = *contest.interval(dataset, *pair), contest.outcome(dataset, *pair)
                pairs.append([dataset, *pair, *counts, leads.mean(), *test])
        for cell in product(contest.datasets, contest.methods):
            if contest.is_timed(*cell):
                times.append([*cell, len(contest.scores(*cell)), *contest.times(*cell)])
    assert_rows(example, "wins", wins)
    assert_rows(example, "pairs", pairs)
    assert_rows(example, "times", times, digits=3)


def test_the_files_of_the_studies(example):
    rows = {"ablations": [], "sensitivity": [], "noise": []}
    labels = {method: label for label, method in example.ids.items()}
    for task in example.tasks:
        if task in example.tasks_of("ablations"):
            contest = example.ablations(task)
            for dataset, variant in product(contest.datasets, contest.methods):
                scores = mean_sd_trials(contest.scores(dataset, variant))
                rows["ablations"].append([dataset, labels.get(variant, variant), *scores])
        for level, contest in (
            example.noise(task).items() if task in example.tasks_of("noise") else ()
        ):
            for cell in product(contest.datasets, contest.methods):
                rows["noise"].append([*cell, level, *mean_sd_trials(contest.scores(*cell))])
    for study in example.given.get("sensitivity", []):
        names = list(example.rows("sensitivity")[0])[2:-3]
        for dataset, *values in product(study["datasets"], *study["vary"].values()):
            contest, given = (
                example.varied(study, dataset, *values),
                zip(study["vary"], values, strict=True),
            )
            setting = dict.fromkeys(names) | {name: str(value) for name, value in given}
            scores = mean_sd_trials(contest.scores(*contest.datasets, "it"))
            rows["sensitivity"].append(
                [*contest.datasets, example.new[0], *setting.values(), *scores]
            )
    for table, expected in rows.items():
        assert (example.out / f"{table}.csv").exists() == (table in example.given)
        if expected:
            assert_rows(example, table, expected)


def total(contest, heading, method, beside, subject, ranked):
    """The cell that sums up a method under a heading such as "Mean rank". `subject` is counted."""
    if heading in ("Rank", "Mean rank"):
        ranks = {m: f"{rank:.2f}" for m, rank in contest.ranks(ranked).items()}
        return Cell(
            ranks.get(method, BLANK), bold=ranks.get(method) == min(ranks.values(), key=float)
        )
    if heading.startswith("Mean"):
        return contest.mean_cell(contest.overall_mean(method), [*map(contest.overall_mean, beside)])
    if (subject, method) not in contest.pairs():
        return Cell("")
    if heading in ("W/T/L", "Win/tie/loss"):
        wins = contest.wins(subject, method)
        return Cell("/".join(map(str, wins)) if any(wins) else BLANK)
    if heading in ("A/L/B", "Ahead/level/behind"):
        return Cell("/".join(map(str, contest.standings(subject, method))))
    if heading.startswith("Steady"):
        marks = [contest.mark(dataset, subject, method) for dataset in contest.datasets]
        return Cell(" ".join(f"{marks.count(mark)}{mark}" for mark in "†‡" if mark in marks))
    p, side = contest.wilcoxon(subject, method)
    if heading == "Favours":
        return Cell(["neither", subject.title(), "rival"][int(side)])
    if heading == "Unadjusted p":
        return Cell(shown_p(p))
    assert heading in ("Holm p", "Holm's p", "Wilcoxon's p"), heading
    side = contest.significant_side(subject, method)
    return Cell(shown_p(contest.holm(subject, method)), "", " •◦"[int(side)].strip(), bool(side))


def cells_of_scores(example, table, task, metric):
    """Yield each cell of a table that has a column for each method, with what it must be."""
    noisy, ablated = "noisy" in table.title, "variants" in table.title
    contest = example.ablations(task) if ablated else example.main(task, metric)
    headings = table.headings[1 + noisy :]
    methods = [example.ids.get(label, label) for label in headings]
    heading, subject = "", example.new[0]
    beside = contest.methods
    if "against the" in table.title:
        beside = example.new + contest.families["further" in table.title]
    for row in table.rows:
        if len(row) == 1:
            subject = example.ids[row[0].text.removesuffix(" against each method")]
            continue
        heading = row[0].text or heading
        if noisy:
            contest = example.noise(task)[int(row[1].text[:-1]) / 100]
            beside = contest.methods
        ranked = example.ranked(task) if "main" in table.title else beside
        for method, cell in zip(methods, row[1 + noisy :], strict=True):
            if heading in example.datasets:
                yield cell, contest.score_cell(example.datasets[heading], method, beside)
            else:
                yield cell, total(contest, heading, method, beside, subject, ranked)


def cells_of_a_summary(example, table, task, metric):
    """Yield the cells of a table that has a row for each method: the terminal's, or of wins."""
    contest, of_wins = example.main(task, metric), "against each rival" in table.title
    for row in (row for row in table.rows if len(row) > 1):
        method, cells = example.ids[row[0].text], dict(zip(table.headings, row, strict=True))
        subject = example.ids[table.title.split()[0]]
        if "whole" in cells:  # the second of two columns under one heading
            cells["Speed-up fit"] = Cell(f"{cells['Speed-up fit'].text} {cells.pop('whole').text}")
        for heading, cell in list(cells.items())[1:]:
            if heading in example.datasets:
                yield cell, contest.score_cell(example.datasets[heading], method, contest.methods)
            elif heading.startswith(("Time", "Speed-up")):
                assert_times(contest, method, heading, cell.text.split(), subject)
            else:
                label, _, rest = heading.partition(" ")
                whose, heading = (
                    (example.ids[label], rest) if label in example.ids else (subject, heading)
                )
                right = total(
                    contest, heading, method, contest.methods, whose, example.ranked(task)
                )
                if cell.text or right.text != BLANK:
                    yield cell, right if of_wins else right._replace(mark="")


def assert_times(contest, method, heading, texts, subject):
    """Hold times to three digits, and speed-ups to the digits that they are printed with."""
    typical = contest.typical_times()
    if method not in typical or (heading.startswith("Speed-up") and method == subject):
        assert set(texts) <= {BLANK}
    elif heading.startswith("Speed-up"):
        for text, ratio in zip(texts, (typical[method] / typical[subject])[:2], strict=True):
            assert float(text.replace(",", "")) == pytest.approx(ratio, rel=0.05)
    else:
        assert len(texts) >= 2
        assert [*map(float, texts)] == pytest.approx(typical[method][: len(texts)], rel=0.005)


def cells_of_sensitivity(example, table):
    studies = example.given["sensitivity"]
    [study] = [
        s
        for s in studies
        if example.datasets[table.rows[0][0].text]
        in (example.datasets.get(d, d) for d in s["datasets"])
    ]
    *down, across = map(in_order, study["vary"].values())
    for row, (dataset, *start) in zip(table.rows, product(study["datasets"], *down), strict=True):
        cells = row[1 + len(down) :]
        if len(cells) < len(across):  # the terminal's columns under one heading
            cells = map(Cell, cells[0].text.split())
        for cell, value in zip(cells, across, strict=True):
            contest = example.varied(study, dataset, *start, value)
            yield cell, contest.score_cell(*contest.datasets, "it", ["it"])._replace(bold=False)


def in_order(values):
    return sorted(values) if all(isinstance(value, int | float) for value in values) else values


@pytest.mark.parametrize("suffix", READERS)
def test_each_printed_cell_with_its_bold_and_its_mark(example, suffix):
    names = (
        ["terminal.txt"] if suffix == "txt" else [p.name for p in example.out.glob(f"*.{suffix}")]
    )
    n_checked = Counter()
    for name in names:
        for table in READERS[suffix](example.text(name)):
            cells, metric = [], re.search(f"[Tt]est ({'|'.join(METRICS)})", table.title)
            if table.title.startswith("Times"):
                contest = example.main(table.title.split()[5])
                for label, *row in table.rows:
                    for heading, part in (("Time", row[:3]), ("Speed-up", row[3:])):
                        if part:
                            assert_times(
                                contest,
                                example.ids[label.text],
                                heading,
                                [c.text for c in part],
                                example.new[0],
                            )
            elif metric and table.headings[0] == "Method":
                cells = cells_of_a_summary(example, table, *METRICS[metric[1]])
            elif metric and re.search(" (vary|varies)", table.title):
                cells = cells_of_sensitivity(example, table)
            elif metric:
                cells = cells_of_scores(example, table, *METRICS[metric[1]])
            for cell, right in cells:
                if suffix == "txt":
                    right = right._replace(bold=False, sd=right.sd if cell.sd else "")
                assert cell == right, (name, table.title)
                n_checked[name] += 1
    n_scores = len(example.rows("scores"))
    assert n_checked[names[0]] if suffix == "txt" else n_checked[f"compare.{suffix}"] >= n_scores


def test_the_plotted_ranks_and_times(example):
    for task in example.tasks:
        contest, ranked = example.main(task), example.ranked(task)
        if len(contest.datasets) > 1 and len(ranked) > 2:
            [panel] = example.figures[f"compare-ranks-{task}"]["panels"]
            ranks, (*_, difference) = contest.ranks(ranked), contest.friedman(ranked)
            lines = [[x for x, _ in points] for _, points in panel["lines"]]
            for text, line in zip(panel["texts"], lines, strict=False):
                label, _, rank = text.rpartition(" (")
                assert (line[0], rank) == (ranks[example.ids[label]], f"{line[0]:.2f})")
            spans = {
                (a, b) for a, b in product(ranks.values(), repeat=2) if 0 <= b - a <= difference
            }
            longest = [
                [a, b] for a, b in sorted(spans) if sum(c <= a and b <= d for c, d in spans) == 1
            ]
            assert lines[len(ranks) :] == [bar for bar in longest if bar[0] < bar[1]]
            assert f"within {difference:.2f}" in example.text("compare.md")
        typical = contest.typical_times()
        assert (f"compare-time-{task}" in example.figures) == (len(typical) > 1)
        for panel in example.figures.get(f"compare-time-{task}", {}).get("panels", []):
            # A hollow marker, for a method that left out training rows, has no label.
            points = {example.ids.get(label, "tuner"): point for label, [point] in panel["lines"]}
            assert points.keys() == typical.keys()
            for method, point in points.items():
                if dataset := example.datasets.get(panel["title"]):
                    mean = contest.mean(dataset, method)
                    error = {"accuracy": 100 - 100 * mean, "r2": 1 - mean}.get(contest.metric, mean)
                    assert point == pytest.approx([contest.times(dataset, method)[1], error])
                else:
                    assert point == pytest.approx(
                        [typical[method][1], contest.ranks(typical)[method]]
                    )


def test_the_plotted_studies(example):
    panels = {}
    for name, figure in example.figures.items():
        for panel in figure["panels"]:
            panels[
                name.partition("-")[0], example.datasets.get(panel["title"].partition("\n")[0])
            ] = panel
    for task in example.tasks_of("noise"):
        contests = example.noise(task)
        unit = 100 if contests[0].metric in IN_PER_CENT else 1
        for dataset in contests[0].datasets:
            lines = {
                example.ids[label]: points for label, points in panels["noise", dataset]["lines"]
            }
            for method in contests[0].methods:
                means = [
                    [100 * p, unit * each.mean(dataset, method)] for p, each in contests.items()
                ]
                assert np.array(lines[method]) == pytest.approx(np.array(means))
    for study in example.given.get("sensitivity", []):
        grid = list(map(in_order, study["vary"].values()))
        for dataset in (example.datasets.get(name, name) for name in study["datasets"]):
            contests = [example.varied(study, dataset, *values) for values in product(*grid)]
            means, sds, _ = np.transpose(
                [mean_sd_trials(c.scores(dataset, "it")) for c in contests]
            )
            panel, metric, sign = (
                panels["sensitivity", dataset],
                contests[0].metric,
                contests[0].sign,
            )
            if len(grid) == 2:
                worst, best = sign * min(sign * means), sign * max(sign * means)
                assert np.ravel(panel["mesh"]) == pytest.approx((means - worst) / (best - worst))
                assert panel["title"].endswith(f"{shown(worst, metric)} to {shown(best, metric)}")
                continue
            unit = 100 if metric in IN_PER_CENT else 1
            [(_, points)] = panel["lines"]
            xs = range(len(means)) if isinstance(grid[0][-1], str) else grid[0]
            assert np.array(points) == pytest.approx(np.c_[xs, unit * means])
            for x, mean, sd in zip(xs, unit * means, unit * sds, strict=True):
                ys = [y for at, y in panel["band"] if at == x]
                assert [min(ys), max(ys)] == pytest.approx([mean - sd, mean + sd])


def test_the_figures_in_the_prose(example):
    """Each sentence on a result is found by its figures, which are worked out here."""
    prose, labels = example.text("compare.md"), {m: label for label, m in example.ids.items()}

    def assert_means(contest):
        unit = "%" * (contest.metric in IN_PER_CENT)
        means = {m: contest.overall_mean(m) for m in contest.methods}
        rivals = [m for m in contest.methods if m not in contest.new and means[m] is not None]
        best = max(rivals, key=lambda method: contest.sign * means[method])
        own, theirs = (shown(means[m], contest.metric) + unit for m in (contest.new[0], best))
        assert re.search(
            f"of {own}, against {theirs} for [^.]*{re.escape(labels.get(best, best))}", prose
        )

    def assert_tests(contest):
        for method in contest.new:
            rivals = [rival for family in contest.families for rival in family]
            sides = {rival: contest.significant_side(method, rival) for rival in rivals}
            wins = np.sum([contest.wins(method, rival) for rival in rivals], axis=0)
            if len(contest.datasets) < 6 and wins.sum() > 1:
                counts = "wins {}, ties {} and loses {}".format(*(n or "none" for n in wins))
                assert re.search(f"its {wins.sum()} paired tests [^.]*{counts}", prose)
            for side, word in ((1, "better"), (-1, "worse")):
                for rival in (rival for rival in rivals if sides[rival] == side):
                    named = f"{labels[method]} is [^.]*{word} than [^.]*{labels.get(rival, rival)}"
                    assert re.search(named, prose)

    for task in example.tasks:
        for metric in example.metrics(task):
            assert_means(example.main(task, metric))
        contest, ranked = example.main(task), example.ranked(task)
        assert_tests(contest)
        if len(contest.datasets) > 1 and len(ranked) > 2:
            ranks, (statistic, p, _) = contest.ranks(ranked), contest.friedman(ranked)
            best, own = min(ranks, key=ranks.get), example.new[0]
            assert f"of {len(ranks)} methods is {ranks[best]:.2f}, that of {labels[best]}" in prose
            assert ranks[own] == ranks[best] or f"{labels[own]} has {ranks[own]:.2f}." in prose
            finding = "that the ranks differ" if p < 0.05 else "no difference in rank"
            p_text = "&lt; 0.001" if p < 0.001 else f"= {p:.3f}"
            assert f"{finding} (χ² = {statistic:.1f}, p {p_text})" in prose
        if task in example.tasks_of("ablations"):
            assert_means(example.ablations(task))
            assert_tests(example.ablations(task))
        if task in example.tasks_of("noise"):
            clean, *_, noisiest = example.noise(task).values()
            assert_means(clean)
            assert_means(noisiest)
    for study in example.given.get("sensitivity", []):
        settings = product(*study["vary"].values())
        contests = [
            [example.varied(study, d, *each) for d in study["datasets"]] for each in settings
        ]
        means = [np.mean([contest.overall_mean("it") for contest in row]) for row in contests]
        least, most = (shown(end(means), contests[0][0].metric) for end in (min, max))
        assert least == most or re.search(f"ranges from {least}%? to {most}", prose)


def test_times_are_in_the_paper_only_if_all_were_taken_here_on_an_idle_machine(example):
    assert ("Times in seconds" in example.text("compare.tex")) == (
        example.name in ("four-trials", "mixed")
    )
    assert "Times in seconds" in example.text("times.tex")


def masked(text):
    """Take out what depends on the release and on the libraries that are installed."""
    text = text.replace(published_checksum(), "CHECKSUM").replace(__version__, "VERSION")
    remark = "The published trials of \\w+ were made with scikit-learn [\\w.]+\\.\\s*"
    return re.sub(remark.replace(" ", r"\s+"), "", text)


def test_the_text_is_that_of_the_golden_files(example):
    single = sorted(path.name for path in example.out.glob("*.md") if path.name != "compare.md")
    figures = [
        f"{name}: {part}"
        for name, figure in example.figures.items()
        for part in [figure["words"]]
        + [
            {k: v for k, v in panel.items() if k in ("scale", "x", "y", "looks")}
            for panel in figure["panels"][:1]
        ]
    ]
    texts = {
        "terminal.txt": example.text("terminal.txt"),
        "compare.tex": example.text("compare.tex"),
        "tables.md": re.sub("  +", " ", "\n".join(map(example.text, single))),
        "rest.txt": "\n".join(
            [
                *(line for line in example.text("compare.md").splitlines() if line[:1] == "#"),
                example.text("compare.md").partition("## How to cite")[2],
                *re.findall("^@.*", example.text("compare.bib"), re.MULTILINE),
                example.text("settings.csv"),
                *re.findall(r"label{(.*)}", example.text("wins.tex") + example.text("times.tex")),
                *(
                    example.text(path.name).partition("\n")[0]
                    for path in sorted(example.out.glob("*.csv"))
                    if path.stem != "trials"
                ),
                *figures,
            ]
        ),
    }
    for name, text in texts.items():
        path = GOLDEN / example.name / name
        lines = [line.rstrip() for line in masked(text).splitlines()]
        if os.environ.get("WRITE_GOLDEN"):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
        # Word by word, as a masked remark moves the line breaks of the terminal.
        assert " ".join(lines).split() == path.read_text("utf-8").split(), (
            f"{path}: see `make golden`"
        )
