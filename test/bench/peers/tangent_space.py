"""The circumplex method on SAM-40 in NumPy and SciPy: offline and real-time scores, and the muscle and time checks.

Each person's Gram matrix is computed once, so a fold is a subtraction. It leaves out what Circumplex also does: grading
and repairing electrodes, importance, adapting to earlier labels, the tests against chance and the cache.
"""
import csv
import json
import sys
import time
from pathlib import Path

import numpy as np
from scipy import linalg, signal

RATE = 128
BANDS = [(1, 4), (4, 8), (8, 13), (13, 30), (30, 45)]
PENALTIES = [1000, 100, 30, 10, 3, 1, 0.3, 0.1, 0.03, 0.01, 0.001, 0.0001]
CLEANING = signal.butter(4, (0.5, 45), "band", fs=RATE, output="sos")
BAND_FILTERS = [signal.butter(4, band, "band", fs=RATE, output="sos") for band in BANDS]


def read_edf(path):
    data = path.read_bytes()
    count = int(data[252:256])
    field = lambda offset: np.array([float(data[256 + count * offset + 8 * at :][:8]) for at in range(count)])
    lengths, gains = field(216).astype(int), (field(112) - field(104)) / (field(128) - field(120))
    records = np.frombuffer(data, "<i2", offset=256 * (count + 1)).reshape(-1, lengths.sum())
    return records[:, : 14 * lengths[0]].reshape(-1, 14, lengths[0]).transpose(1, 0, 2).reshape(14, -1) * gains[:14, None]


def seconds(eeg):
    """From trials × electrodes × time to windows × electrodes × time."""
    return eeg.reshape(len(eeg), 14, -1, RATE).transpose(0, 2, 1, 3).reshape(-1, 14, RATE)


def features(raw, causal):
    eeg = signal.sosfilt(CLEANING, raw - raw[..., :1]) if causal else signal.sosfiltfilt(CLEANING, raw)
    eeg -= eeg.mean(1, keepdims=True)
    sizes = np.ptp(seconds(eeg), axis=2)
    kept = (sizes > np.clip(3 * np.median(sizes, 0), 150, 500)).sum(1) < 5
    bands = np.stack([seconds(signal.sosfilt(sos, eeg)) for sos in BAND_FILTERS], 1)
    bands -= bands.mean(3, keepdims=True)
    covariances = bands @ bands.swapaxes(2, 3) / RATE
    variances = np.diagonal(covariances, axis1=2, axis2=3)
    values, vectors = np.linalg.eigh(0.95 * covariances + 0.05 * variances.mean(2)[..., None, None] * np.eye(14))
    logarithms = (vectors * np.log(values)[..., None, :]) @ vectors.swapaxes(2, 3)
    rows, columns = np.triu_indices(14)
    tangents = logarithms[..., rows, columns] * np.where(rows == columns, 1, np.sqrt(2))
    return np.hstack([0.5 * np.log(variances).reshape(len(kept), -1), tangents.reshape(len(kept), -1)])[kept], kept


def muscle_and_blinks(raw):
    windows = seconds(raw)
    muscle = np.log1p(np.sqrt(signal.periodogram(windows, RATE, "hann")[1][..., 25:45].sum(2)))
    swing = lambda trace: np.log1p(np.ptp(signal.lfilter(np.ones(13) / 13, 1, trace)[:, 12:], axis=1))
    blinks = swing((windows[:, 0] + windows[:, 13]) / 2), swing(windows[:, 1] - windows[:, 12])
    each = np.column_stack([muscle.mean(1), muscle.max(1), muscle[:, [1, 3, 4, 9, 10, 12]].mean(1), *blinks])
    means = each.reshape(len(raw), -1, 5).mean(1)
    return np.hstack([means, means - means.mean(0)])


class Ridge:
    """Leave-one-person-out ridge regression of a class, with the penalty chosen by four inner folds of people."""

    def __init__(self, tables, labels):
        joined = [np.column_stack([table, label, np.ones(len(label))]) for table, label in zip(tables, labels)]
        self.grams = [rows.T @ rows for rows in joined]
        self.folds = [sum(self.grams[first::4]) for first in range(4)]

    def without(self, person):
        """The inner loss, and a function that gives the weights and the class boundary."""
        folds = [fold - self.grams[person] if first == person % 4 else fold for first, fold in enumerate(self.folds)]
        whole = sum(folds)
        count = whole[-1, -1]
        variances = np.diag(whole)[:-2] / count - (whole[-1, :-2] / count) ** 2 + 1e-12

        def solver(gram):
            means = gram[-1, :-1] / gram[-1, -1]
            scatter = gram[:-1, :-1] - np.outer(gram[-1, :-1], means)

            def solve(share):
                matrix = scatter[:-1, :-1].copy()
                matrix.flat[:: len(matrix) + 1] += share * gram[-1, -1] * variances
                factor = linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
                weights = linalg.cho_solve(factor, scatter[-1, :-1], check_finite=False)
                return np.append(weights, [-1, means[-1] - weights @ means[:-1]])

            return solve

        solvers, losses = [solver(whole - fold) for fold in folds], []
        while len(losses) < len(PENALTIES) and (not losses or len(losses) <= np.argmin(losses) + 2):
            solutions = [solve(PENALTIES[len(losses)]) for solve in solvers]
            losses.append(sum(own @ fold @ own for own, fold in zip(solutions, folds)))

        def fit():
            weights = solver(whole)(PENALTIES[np.argmin(losses)])[:-2]
            ones = whole[-2, :-2] / whole[-2, -1]
            zeros = (whole[-1, :-2] - whole[-2, :-2]) / (count - whole[-2, -1])
            return weights, weights @ (ones + zeros) / 2

        return min(losses), fit


def balanced_accuracy(versions, trials, states, quick_columns):
    """`versions` holds each person's windows under each alignment, which is chosen on the first `quick_columns`."""
    labels = [state[trial] for state, trial in zip(states, trials)]
    quick = [Ridge([table[:, :quick_columns] for table in tables], labels) for tables in versions] if len(versions) > 1 else []
    full, predicted = {}, []
    for person, trial in enumerate(trials):
        chosen = np.argmin([ridge.without(person)[0] for ridge in quick]) if quick else 0
        if chosen not in full:
            full[chosen] = Ridge(versions[chosen], labels)
        weights, boundary = full[chosen].without(person)[1]()
        predicted.append(np.bincount(trial, versions[chosen][person] @ weights - boundary, len(states[person])) > 0)
    predicted, truth = np.concatenate(predicted), np.concatenate(states)
    return np.mean([np.mean(predicted[truth == label] == label) for label in (0, 1)])


def main(folder):
    start = time.process_time()
    people = {}
    for row in csv.DictReader((folder / "trials.csv").open()):
        people.setdefault(row["subject"], []).append(row)
    raws = [np.stack([read_edf(folder / row["file"]) for row in rows]) for rows in people.values()]
    states = [np.array([row["state"] == "task" for row in rows], float) for rows in people.values()]
    scores = {}
    for name, causal in (("offline", False), ("realTime", True)):
        tables, kept = zip(*(features(raw, causal) for raw in raws))
        trials = [np.repeat(np.arange(len(raw)), raw.shape[2] // RATE)[own] for raw, own in zip(raws, kept)]
        means = [table.cumsum(0) / np.arange(1, len(table) + 1)[:, None] if causal else table.mean(0) for table in tables]
        versions = [[table - share * mean for table, mean in zip(tables, means)] for share in (1, 0.5, 0)]
        scores[name] = balanced_accuracy(versions, trials, states, 70)
    singly = [np.arange(len(state)) for state in states]
    places = [7 * (own + 0.5) / len(own) for own in singly]
    bumps = [np.column_stack([place, np.exp(-((place[:, None] - np.arange(8)) ** 2))]) for place in places]
    scores["muscle"] = balanced_accuracy([[muscle_and_blinks(raw) for raw in raws]], singly, states, None)
    scores["time"] = balanced_accuracy([bumps], singly, states, None)
    print(json.dumps({**scores, "cpuSec": time.process_time() - start}))


main(Path(sys.argv[1]))
