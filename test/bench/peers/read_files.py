"""Times MNE on an EDF file and pandas on an EmotivPRO CSV, and prints processor seconds and AF3's mean as JSON."""
import json
import sys
import time

import mne
import pandas as pd

EPOC = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4".split()
edf_path, csv_path = sys.argv[1:]


def timed(read, count):
    seconds = []
    for _ in range(count):
        start = time.process_time()
        mean = read()
        seconds.append(time.process_time() - start)
    return {"seconds": seconds, "meanUv": float(mean)}


def read_edf(wanted=None):
    return mne.io.read_raw_edf(edf_path, include=wanted, preload=True, verbose="ERROR").get_data("AF3").mean() * 1e6


def read_csv():
    """Only the columns that Circumplex delivers, which is pandas's quickest way."""
    wanted = lambda name: name.startswith(("Timestamp", "EEG.", "MOT.", "CQ.", "Marker"))
    return pd.read_csv(csv_path, skiprows=1, usecols=wanted)["EEG.AF3"].mean()


delivered = EPOC + [f"CQ_{name}" for name in EPOC] + ["MarkerIndex"]
read_edf()
print(json.dumps({"wholeEdf": timed(read_edf, 5), "edf": timed(lambda: read_edf(delivered), 5),
                  "csv": timed(read_csv, 3)}))
