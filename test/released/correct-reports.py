"""Writes corrected-reports.json for the MUSHRA and BS.1116 folders that it is given, from their results and by SciPy."""
import itertools
import json
import sys
from pathlib import Path

import numpy as np
from scipy import stats


def ratings(run):
    """A run's ratings, by item, stimulus and repeat. In BS.1116 they are difference grades, and the reference's is 0."""
    test = run["test"]
    if test["kind"] == "mushra":
        return np.array([answer["scores"] for answer in run["answers"]], float)[:, :, None]
    answers = sorted(run["answers"], key=lambda answer: (answer["item"], answer["condition"]))
    grades = np.diff([answer["grades"] for answer in answers]).reshape(len(test["items"]), len(test["conditions"]), -1)
    return np.insert(grades, 0, 0, axis=1)


def estimate(values):
    interval = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values) if np.ptp(values) > 1e-9 else None
    return {"mean": values.mean(), "interval": interval}


def comparisons(differences):
    rows = [{**estimate(values), "p": None, "bound": None} for values in differences]
    tests = [(stats.ttest_1samp(values, 0), row) for values, row in zip(differences, rows) if row["interval"]]
    # Holm's correction. A pair with no spread counts in the family, and ranks last.
    highest = 0
    for rank, (test, row) in enumerate(sorted(tests, key=lambda each: each[0].pvalue)):
        highest = max(highest, min(1, test.pvalue * (len(rows) - rank)))
        row.update(p=highest, bound=max(np.abs(test.confidence_interval(0.9))))
    return rows


def report(runs):
    test = runs[0]["test"]
    table = np.array([ratings(run) for run in runs])
    # An observation is a listener's mean; with one listener, an item's; and with one item too, a repeat.
    if len(runs) > 1:
        stimuli = table.mean(axis=(1, 3)).T
    else:
        stimuli = table[0].mean(axis=2).T if len(test["items"]) > 1 else table[0, 0]
    pairs = itertools.combinations([stimuli[0], *stimuli[-len(test["conditions"]) :]], 2)
    return {
        "means": [estimate(values) for values in (stimuli if test["kind"] == "mushra" else stimuli[1:])],
        "comparisons": comparisons([second - first for first, second in pairs if len(first) > 1]),
    }


for folder in map(Path, sys.argv[1:]):
    read = lambda name: json.loads((folder / name).read_text("utf-8"))
    reports = [{"csv": each["csv"], **report([read(name) for name in each["results"]])} for each in read("reports.json")]
    with open(folder / "corrected-reports.json", "x") as file:
        print(json.dumps(reports, indent=2), file=file)
