"""Times the Python peers of the signal code on one real recording.

    python signal_peers.py RECORDING.edf REFERENCE_FOLDER OUT.f64

Writes the filtered EEG that it used (14 channels of float64 microvolts, one after another) to OUT.f64, and prints the
processor seconds of each run as JSON.
"""
import json
import sys
import time

recording, reference_folder, out = sys.argv[1:]
sys.path.insert(0, reference_folder)

import make_reference as reference
import mne
import numpy as np
from autoreject import AutoReject
from scipy import signal
from sklearn.decomposition import FastICA

raw = mne.io.read_raw_edf(recording, preload=True).pick(reference.CHANNELS)
eeg = signal.sosfiltfilt(signal.butter(4, [0.5, 40], "bandpass", fs=128, output="sos"), raw.get_data() * 1e6)
eeg = np.ascontiguousarray(eeg[:, : 40 * 640])
eeg.tofile(out)


def seconds(work, run_count, item_count=1, warm_up_count=1):
    for _ in range(warm_up_count):
        work()
    times = []
    for _ in range(run_count):
        start = time.process_time()
        work()
        times.append((time.process_time() - start) / item_count)
    return times


def garg(window_count=10):
    part = eeg[:, : 128 * window_count]
    filters = {name: signal.butter(7, edges, "bandpass", fs=128, output="sos") for name, edges in reference.BANDS.items()}
    bands = {name: signal.sosfilt(sections, part) for name, sections in filters.items()}
    for start in range(0, part.shape[1], 128):
        cut = slice(start, start + 128)
        for channel in range(14):
            reference.garg_window(part[channel, cut], {name: band[channel, cut] for name, band in bands.items()})


def almarri():
    for channel in eeg[:, :256]:
        reference.almarri_by_hand(channel)


def ica():
    model = FastICA(14, whiten="unit-variance", max_iter=200, tol=0, random_state=0)
    model.fit_transform(eeg[:, :640].T)
    assert model.n_iter_ == 200


epochs = mne.EpochsArray(eeg.reshape(14, 40, 640).transpose(1, 0, 2) * 1e-6, reference.mne_info())

print(json.dumps({
    "garg": seconds(garg, 3, 10),
    "almarri": seconds(almarri, 3),
    "ica": seconds(ica, 31, warm_up_count=20),
    "autoreject": seconds(lambda: AutoReject(random_state=0, verbose=False).fit_transform(epochs), 11, warm_up_count=12),
}))
