"""Analyses a study with MNE, SciPy and statsmodels, reads the table that `measure` wrote, and prints the results."""
import json
import sys
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy import signal, stats
from statsmodels.stats.multitest import multipletests

mne.set_log_level("ERROR")
folder, table = Path(sys.argv[1]), pd.read_csv(sys.argv[2])
BANDS = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 45)}


def filtered(raw, low, high):
    sos = signal.butter(4, [low, high], "bandpass", fs=raw.info["sfreq"], output="sos")
    return raw.copy().apply_function(lambda x: signal.sosfiltfilt(sos, x))


def spectra(raw, trials):
    rate = round(raw.info["sfreq"])
    pieces = [raw.get_data(start=on * rate, stop=(on + length) * rate) for on, length in zip(trials.onset_s, trials.duration_s)]
    return mne.time_frequency.psd_array_welch(np.array(pieces), rate, 1, 45, n_fft=2 * rate, n_overlap=rate, window="hann")


def band(density, freqs, low, high):
    return density[..., (freqs >= low) & (freqs < high)].sum(-1) * 0.5


out = {key: [] for key in ("power", "relative", "asymmetry", "alpha", "spectrum", "erp", "kept", "tfr", "baselined")}
for file, trials in pd.read_csv(folder / "trials.csv").groupby("file", sort=False):
    frame = pd.read_csv(folder / file)
    names, rate = list(frame.columns[1:-1]), round(1 / frame.timeSec[1])
    raw = mne.io.RawArray(frame[names].to_numpy().T, mne.create_info(names, rate, "eeg"))
    is_b = (trials.condition == "b").to_numpy()

    density, freqs = spectra(raw, trials)
    power = np.stack([band(density, freqs, *edges) for edges in BANDS.values()], 1)
    out["power"] += list(power)
    out["relative"] += list(power[:, 2] / band(density, freqs, 1, 45))
    out["asymmetry"] += list(np.log(power[:, 2, names.index("F4")] / power[:, 2, names.index("F3")]))
    before = spectra(raw, trials.assign(onset_s=trials.onset_s - 2, duration_s=2))[0]
    out["baselined"] += list(10 * np.log10(power[:, 2] / band(before, freqs, 8, 13)))

    clean = filtered(raw, 1, 40).set_eeg_reference("average")
    density = spectra(clean, trials)[0]
    out["alpha"].append([(10 * np.log10(band(density, freqs, 8, 13)))[side].mean(0) for side in (~is_b, is_b)])
    out["spectrum"].append(10 * np.log10(density[is_b]).mean(0))

    events = np.c_[trials.onset_s * rate, np.zeros(len(trials), int), is_b + 1]
    epochs = mne.Epochs(filtered(raw, 1, 30).set_eeg_reference(["T7", "T8"]), events, {"a": 1, "b": 2}, reject={"eeg": 60}, tmax=0.8, preload=True)
    out["erp"].append([epochs[name].average().data for name in "ab"])
    out["kept"].append([len(epochs[name]) for name in "ab"])

    wide = mne.Epochs(clean, events[is_b], tmin=-1.5, tmax=2, baseline=None, preload=True)
    frequencies = np.arange(4, 41, 2)
    tfr = wide.compute_tfr("morlet", frequencies, n_cycles=frequencies / 2, zero_mean=True, average=True)
    steps = tfr.data[..., np.floor((np.arange(-10, 21) * 0.05 + 1.5) * rate + 0.5).astype(int)]
    out["tfr"].append(10 * mne.baseline.rescale(steps, np.arange(-10, 21) / 20, (-0.5, -0.2), "logratio"))

alpha, erp, times = np.array(out["alpha"]), np.array(out["erp"]), epochs.times
paired = stats.ttest_rel(alpha[:, 1], alpha[:, 0])
difference = erp[:, 1] - erp[:, 0]
window = (times >= 0.3) & (times <= 0.5)
print(json.dumps({
    **{key: out[key] for key in ("power", "relative", "asymmetry", "baselined", "kept")},
    "compare": [paired.statistic, paired.pvalue, multipletests(paired.pvalue, method="holm")[1], *paired.confidence_interval()],
    "spectrum": np.mean(out["spectrum"], 0),
    "tfr": np.mean(out["tfr"], 0),
    "times": times,
    "erp": erp.mean(0),
    "differenceInterval": list(stats.ttest_1samp(difference, 0).confidence_interval()),
    "amplitudeT": stats.ttest_1samp(difference[..., window].mean(-1), 0).statistic,
    "latency": 1000 * times[window][erp[:, 1][..., window].argmax(-1)].mean(0),
    "table": {"types": {name: table[name].dtype.kind for name in ("value", "seconds_used", "excluded")}, "power": table[table.measure.str.startswith("power")].value.to_numpy()},
}, default=lambda value: value.tolist()))
