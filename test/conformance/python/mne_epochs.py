"""Cuts epochs with MNE. Arguments: an EDF file, and JSON with channels, event times, a gap and the cases."""
import json
import sys

import mne

mne.set_log_level("ERROR")
asked = json.loads(sys.argv[2])
raw = mne.io.read_raw_edf(sys.argv[1], preload=True).pick(asked["channels"])
rate = raw.info["sfreq"]
first, count = asked["gap"]
raw.set_annotations(mne.Annotations(first / rate, count / rate, "BAD_gap"))
events = [[sample, 0, 1] for sample in raw.time_as_index(asked["timesSec"], use_rounding=True)]
results = []
for case in asked["cases"]:
    baseline = case.get("baselineSec", (None, 0))
    epochs = mne.Epochs(raw, events, tmin=case["fromSec"], tmax=case["toSec"], baseline=baseline and tuple(baseline), preload=True)
    results.append({
        "timesSec": epochs.times.tolist(),
        "valuesUv": (epochs.get_data() * 1e6).ravel().tolist(),
        "dropLog": [log[0] if log else None for log in epochs.drop_log],
    })
print(json.dumps(results))
