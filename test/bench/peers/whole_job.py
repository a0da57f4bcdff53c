"""Garg's method on DASPS with MNE, SciPy and scikit-learn, vectorised over all of a person's windows.

Usage: whole_job.py STUDY_FOLDER TREE_COUNT. Prints the score and the processor seconds as JSON.
"""
import json
import sys
import time
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy import ndimage, signal
from sklearn.ensemble import RandomForestRegressor
from sklearn.feature_selection import f_regression

CHANNELS = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4".split()
RATE = 128
BANDS = [signal.butter(7, band, "band", fs=RATE, output="sos") for band in [(0.5, 4), (4, 8), (8, 12), (12, 30), (30, 45)]]


def histogram_entropy(x):
    """Every row's histogram in one call, by giving each row its own range of bins."""
    bins = np.floor((x + 1) / 2).astype(np.int64)
    bins -= bins.min(1, keepdims=True)
    widths = bins.max(1) + 1
    starts = np.cumsum(widths) - widths
    shares = np.bincount((bins + starts[:, None]).ravel()) / RATE
    return 1 - np.add.reduceat(shares * np.log2(shares + (shares == 0)), starts)


def false_neighbours(x):
    x = x.astype(np.float32)
    count = RATE - 2
    near = np.abs(np.subtract.outer(np.arange(count), np.arange(count))) <= 1
    barred = np.where(near, np.inf, 0).astype(np.float32)
    shares = []
    for part in np.array_split(x, max(1, len(x) // 16)):
        squares = (part[:, :, None] - part[:, None, :]) ** 2
        distances = squares[:, :count, :count] + squares[:, 1:-1, 1:-1] + barred
        nearest = distances.argmin(2)
        distance = np.take_along_axis(distances, nearest[..., None], 2)[..., 0]
        gap = (part[:, 2:] - np.take_along_axis(part[:, 2:], nearest, 1)) ** 2
        shares.append(((gap > 100 * distance) | (distance + gap > 4 * part.var(1, keepdims=True))).mean(1))
    return np.concatenate(shares)


def spikes(x, delta):
    """Rows are joined, with walls between them, so that SciPy finds every peak at once."""
    sizes = np.pad(np.abs(x) / np.maximum(x.std(1, keepdims=True), 1e-12), ((0, 0), (1, 1)), constant_values=1e9).ravel()
    peaks, _ = signal.find_peaks(sizes, height=(3, 1e8))
    wide = signal.peak_widths(sizes, peaks)[0] >= 0.07 * RATE
    rows, places = peaks // (RATE + 2), peaks % (RATE + 2) - 1
    sums = np.pad(np.abs(delta).cumsum(1), ((0, 0), (1, 0)))
    low, high = np.maximum(places - 7, 0), np.minimum(places + 8, RATE)
    after = (sums[rows, high] - sums[rows, places + 1]) / (high - places - 1)
    before = (sums[rows, places] - sums[rows, low]) / (places - low)
    return [np.bincount(rows, weights, len(x)) for weights in (wide, ~wide, wide * (after - before))]


def runs(mask):
    edges = np.diff(np.pad(mask, ((0, 0), (1, 1))).astype(np.int8))
    rows, starts = np.nonzero(edges == 1)
    lengths = (np.nonzero(edges == -1)[1] - starts) / RATE
    count = np.bincount(rows, minlength=len(mask))
    mean, square = (np.bincount(rows, lengths**power, len(mask)) / np.maximum(count, 1) for power in (1, 2))
    return [count, mean, np.sqrt(np.maximum(square - mean**2, 0))]


def features(x, bands):
    """The 36 features. Rows of `x` and of each band are (window, channel) pairs."""
    x = x - x.mean(1, keepdims=True)
    variance, first, second = (np.diff(x, order).var(1) for order in range(3))
    power = signal.periodogram(x, RATE)[1]
    total = power.cumsum(1)
    smooth = lambda values: ndimage.uniform_filter1d(values, RATE // 4, mode="constant")
    quiet = smooth(np.abs(signal.hilbert(x))) / smooth(np.ones(RATE)) < 10
    powers = [band.var(1) for band in bands]
    columns = [
        *map(histogram_entropy, [x, *bands]),
        np.sqrt(first / variance),
        np.sqrt(second * variance) / first,
        false_neighbours(x),
        (total < total[:, -1:] / 2).sum(1),
        *powers,
        np.sqrt(variance),
        power[:, 1:].argmax(1) + 1 < 8,
        *spikes(x, bands[0]),
        *runs(~quiet),
        *runs(quiet),
    ]
    columns = [column.reshape(-1, len(CHANNELS)) for column in columns]
    for band_power in powers:
        entropy = 0.5 * np.log(2 * np.pi * np.e * np.maximum(band_power, 1e-12)).reshape(-1, len(CHANNELS))
        left, right = entropy[:, :7], entropy[:, :6:-1]
        columns += [left - right, np.maximum(left, 0.1) / np.maximum(right, 0.1)]
    return np.hstack(columns)


def person(path, trials):
    raw = mne.io.read_raw_edf(path, include=CHANNELS, preload=True)
    raw.set_eeg_reference().filter(0.1, 40, method="iir")
    eeg = raw.get_data(CHANNELS) * 1e6
    counts = trials.duration_s.astype(int)
    starts = np.concatenate([round(onset * RATE) + RATE * np.arange(n) for onset, n in zip(trials.onset_s, counts)])
    owners = np.repeat(trials.index, counts)
    inside = starts + RATE <= eeg.shape[1]
    cut = lambda signals: signals[:, starts[inside, None] + np.arange(RATE)].swapaxes(0, 1).reshape(-1, RATE)
    return features(cut(eeg), [cut(signal.sosfilt(sections, eeg)) for sections in BANDS]), owners[inside]


mne.set_log_level("ERROR")
folder, tree_count = Path(sys.argv[1]), int(sys.argv[2])
trials = pd.read_csv(folder / "trials.csv")
x, owners = map(np.concatenate, zip(*(person(folder / file, own) for file, own in trials.groupby("file"))))
y, subjects = trials.arousal.values[owners], trials.subject.to_numpy()[owners]
predicted, forest_sec = np.zeros(len(y)), 0
for subject in np.unique(subjects):
    train = subjects != subject
    varying = np.ptp(x[train], axis=0) > 0
    rows = x[train][:, varying].astype(np.float32)
    f_regression(rows, y[train])
    start = time.process_time()
    forest = RandomForestRegressor(tree_count, random_state=1).fit(rows, y[train])
    forest_sec += time.process_time() - start
    predicted[~train] = forest.predict(x[~train][:, varying])
errors = pd.Series(predicted - y).groupby(np.asarray(owners)).mean()
figures = {"rmse": float(np.sqrt((errors**2).mean())), "windows": len(y), "columns": x.shape[1]}
print(json.dumps({**figures, "forestSec": forest_sec, "otherSec": time.process_time() - forest_sec}))
