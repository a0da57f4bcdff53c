"""The work of `compare` or `erp` in MNE, from the files to an HTML report. Prints its results and processor seconds."""
import json
import sys
import time
from pathlib import Path

import matplotlib

matplotlib.use("Agg")
import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
from scipy import ndimage, stats

mne.set_log_level("ERROR")
imported_sec = time.process_time()
kind, folder, by, out = sys.argv[1], Path(sys.argv[2]), sys.argv[3], sys.argv[4]
trials = pd.read_csv(folder / "trials.csv")
levels = sorted(trials[by].unique())
MONTAGE = mne.channels.make_standard_montage("standard_1020")


def read(path):
    if path.suffix == ".edf":
        return mne.io.read_raw_edf(path, preload=True).set_montage(MONTAGE)
    frame = pd.read_csv(path, usecols=lambda name: name in MONTAGE.ch_names)
    info = mne.create_info(list(frame.columns), 256 if kind == "erp" else 128, "eeg")
    return mne.io.RawArray(frame.to_numpy().T * 1e-6, info).set_montage(MONTAGE)


def confounds(raw, events):
    """Muscle and the frontal swing in 1 s windows of the unfiltered signal."""
    rate = round(raw.info["sfreq"])
    windows = mne.Epochs(raw, events, tmin=0, tmax=1 - 1 / rate, baseline=None, preload=True)
    muscle = np.log(windows.compute_psd("welch", fmin=25, fmax=45, n_fft=rate, window="hann").get_data().sum(-1)).mean()
    frontal = windows.get_data([name for name in raw.ch_names if name.startswith(("Fp", "AF"))]).mean(1)
    return muscle, np.log1p(1e6 * np.ptp(ndimage.uniform_filter1d(frontal, rate // 10), axis=-1)).mean()


def compare(report):
    rows = []
    for file, own in trials.groupby("file", sort=False):
        unfiltered = read(folder / file)
        raw = unfiltered.copy().filter(0.5, None, method="iir").notch_filter(50, method="iir").set_eeg_reference("average")
        for trial in own.itertuples():
            start = getattr(trial, "onset_s", 0)
            events = mne.make_fixed_length_events(raw, 1, start, start + trial.duration_s if start else None, duration=2, overlap=1)
            epochs = mne.Epochs(raw, events, tmin=0, tmax=2 - 1 / 128, baseline=None, reject={"eeg": 150e-6}, preload=True)
            if len(epochs):
                density = epochs.compute_psd("welch", fmin=8, fmax=12.9, n_fft=256, window="hann").get_data()
                rows.append([trial.subject, getattr(trial, by), *confounds(unfiltered, events[:: max(1, len(events) // 32)]), *(10 * np.log10(density.mean(0).sum(-1) * 0.5e12))])
    means = pd.DataFrame(rows).groupby([0, 1]).mean()
    differences = (means.xs(levels[1], level=1) - means.xs(levels[0], level=1)).dropna().to_numpy()
    for confound in differences.T[:2]:
        [stats.linregress(confound, electrode) for electrode in differences.T[2:]]
    differences = differences[:, 2:]
    test = stats.ttest_1samp(differences, 0)
    significant = mne.stats.bonferroni_correction(test.pvalue)[0]
    figure, (left, right, *conditions) = plt.subplots(1, 4)
    mne.viz.plot_topomap(differences.mean(0), raw.info, mask=significant, axes=left, show=False)
    right.plot(means[4 + test.pvalue.argmin()].unstack().T, "o-")
    for level, axes in zip(levels, conditions):
        mne.viz.plot_topomap(means.xs(level, level=1).mean().to_numpy()[2:], raw.info, axes=axes, show=False)
    report.add_figure(figure, "Alpha")
    return differences.mean()


def erp(report):
    runs = []
    for file, own in trials.groupby("file", sort=False):
        raw = read(folder / file)
        events = np.c_[(own.onset_s * 256).round(), np.zeros(len(own)), own[by] == levels[1]].astype(int)
        confounds(raw, events)
        runs.append(mne.Epochs(raw.filter(0.5, 30, method="iir"), events, dict(zip(levels, (0, 1))), tmax=0.8, reject={"eeg": 100e-6}, preload=True))
    epochs = mne.concatenate_epochs(runs)
    groups = [epochs[name].get_data(tmin=0).transpose(0, 2, 1) for name in levels]
    adjacency = mne.channels.find_ch_adjacency(epochs.info, "eeg")[0]
    mne.stats.spatio_temporal_cluster_test(groups, n_permutations=1000, adjacency=adjacency, seed=1)
    averages = {name: epochs[name].average() for name in levels}
    report.add_figure(mne.viz.plot_compare_evokeds(averages, combine="mean", show=False), "ERPs")
    difference = mne.combine_evoked([averages[levels[1]], averages[levels[0]]], [1, -1])
    report.add_figure(difference.plot(show=False), "Difference")
    report.add_figure(difference.plot_topomap(np.arange(0.05, 0.8, 0.1), average=0.09, show=False), "Scalp maps")
    report.add_figure(mne.viz.plot_evoked_topo(list(averages.values()), show=False), "Every electrode")
    return 1e6 * (averages[levels[1]].data - averages[levels[0]].data).min()


report = mne.Report()
result = {"compare": compare, "erp": erp}[kind](report)
report.save(out, open_browser=False, overwrite=True)
print(json.dumps({"result": result, "cpuSec": time.process_time(), "importSec": imported_sec}))
