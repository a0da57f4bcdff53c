"""Writes BrainVision and EEGLAB files with pybv and eeglabio, and prints what MNE reads in them and in any others."""
import json
import sys
import warnings
from pathlib import Path

import mne
import numpy as np
import pybv
from scipy.io import loadmat, savemat

warnings.simplefilter("ignore")
mne.set_log_level("ERROR")
folder = Path(sys.argv[1])
names = ["F3", "F4", "O1", "O2"]
volts = np.random.default_rng(1).normal(scale=20e-6, size=(4, 3000))
events = np.array([[250, 1], [1200, 12]])
for base, layout, resolution, unit in [("short", "binary_int16", 0.1, "µV"), ("float", "binary_float32", 1e-3, "mV")]:
    pybv.write_brainvision(data=volts, sfreq=250, ch_names=names, fname_base=base, folder_out=folder,
                           events=events, fmt=layout, resolution=resolution, unit=unit)

raw = mne.io.RawArray(volts, mne.create_info(names, 250, "eeg"))
raw.set_annotations(mne.Annotations([1, 4.8], [0, 2], ["go", "picture"]))
raw.export(folder / "inside.set")
fields = {key: value for key, value in loadmat(folder / "inside.set").items() if not key.startswith("__")}
fields["data"].astype("<f4").T.tofile(folder / "beside.fdt")
savemat(folder / "beside.set", {"EEG": {**fields, "data": "beside.fdt"}}, do_compression=True, appendmat=False)

readings = {}
for path in [*folder.glob("*.vhdr"), *folder.glob("*.set"), *map(Path, sys.argv[2:])]:
    raw = mne.io.read_raw(path, preload=True)
    readings[str(path)] = {
        "channels": raw.ch_names,
        "rateHz": raw.info["sfreq"],
        "everySeventhUv": (raw.get_data()[:, ::7] * 1e6).tolist(),
        "markers": [[note["description"], float(note["onset"])] for note in raw.annotations],
    }
print(json.dumps(readings))
