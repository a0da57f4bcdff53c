"""Prints what NeuroKit2 finds in a finger pulse and in each Empatica EDA file."""
import json
import sys
import warnings

import neurokit2 as nk
import numpy as np
import pyedflib

warnings.simplefilter("ignore")
with pyedflib.EdfReader(sys.argv[1]) as file:
    pulse, rate = file.readSignal(1), file.getSampleFrequency(1)
peaks = nk.ppg_findpeaks(nk.ppg_clean(pulse, rate), rate)["PPG_Peaks"]


def skin(path):
    parts = nk.eda_phasic(np.loadtxt(path)[2:], 4)
    # NeuroKit2's threshold is relative to the largest response, so it is lowered to let an absolute one apply.
    found = nk.eda_peaks(parts["EDA_Phasic"].values, 4, amplitude_min=0.001)[1]
    responses = [[peak / 4, size] for peak, size in zip(found["SCR_Peaks"], found["SCR_Amplitude"]) if size > 0]
    return {"level": parts["EDA_Tonic"].mean(), "responses": responses}


print(json.dumps({"pulse": list(peaks / rate), "skin": [skin(path) for path in sys.argv[2:]]}))
