"""Prints, as JSON by path, what other people's readers make of EDF+ and BDF+ files and of BIDS folders."""
import json
import sys
import warnings
from pathlib import Path

import mne
import mne_bids
import pyedflib

mne.set_log_level("WARNING")
MOST_SAMPLES = 10_000


def by_mne(raw):
    notes = raw.annotations
    return {"labels": raw.ch_names, "rateHz": raw.info["sfreq"], "sampleCount": int(raw.n_times),
            "signals": (raw.get_data(stop=MOST_SAMPLES) * 1e6).tolist(),
            "annotations": list(zip(notes.onset.tolist(), notes.duration.tolist(), notes.description.tolist()))}


def by_pyedflib(path):
    with pyedflib.EdfReader(path, check_file_size=pyedflib.CHECK_FILE_SIZE) as file:
        onsets, durations, texts = file.readAnnotations()
        return {"labels": file.getSignalLabels(), "rateHz": file.getSampleFrequency(0),
                "ratesHz": file.getSampleFrequencies().tolist(),
                "units": [header["dimension"] for header in file.getSignalHeaders()],
                "sampleCount": int(file.getNSamples()[0]), "recordCount": file.datarecords_in_file,
                "signals": [file.readSignal(index)[:MOST_SAMPLES].tolist() for index in range(file.signals_in_file)],
                "annotations": list(zip(onsets.tolist(), durations.clip(0).tolist(), texts.tolist())),
                "start": file.getStartdatetime().isoformat()}


def read(path):
    if Path(path).is_dir():
        found = mne_bids.find_matching_paths(path, datatypes="eeg", suffixes="eeg", extensions=[".edf", ".bdf"])
        raws = {run.basename: mne_bids.read_raw_bids(run) for run in found}
        return {name: {**by_mne(raw), "mainsHz": raw.info["line_freq"]} for name, raw in raws.items()}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return {"pyedflib": by_pyedflib(path), "mne": by_mne(mne.io.read_raw(path))}


print(json.dumps({path: read(path) for path in sys.argv[1:]}))
