"""Writes files in the layouts of DEAP, DREAMER, MAHNOB-HCI and OASIS.npz with SciPy, NumPy, pickle and pyedflib.

Sample i of channel c in trial t of person p is 1000 p + 100 t + c + i / 1024, so any mix-up of axes shows.
Usage: make_datasets.py FOLDER [full-dreamer]
"""
import os
import pickle
import struct
import sys
from pathlib import Path

import numpy as np
import pyedflib
from scipy.io import savemat

EPOC = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4".split()
GENEVA = ("Fp1 AF3 F3 F7 FC5 FC1 C3 T7 CP5 CP1 P3 P7 PO3 O1 Oz Pz "
          "Fp2 AF4 Fz F4 F8 FC6 FC2 Cz C4 T8 CP6 CP2 P4 P8 PO4 O2").split()
FILM_SECONDS = [199, 131, 348, 166, 136, 190, 192, 394, 145, 67, 96, 181, 368, 170, 308, 195, 256, 186]
root = Path(sys.argv[1])


def folder(*parts):
    path = root.joinpath(*parts)
    path.mkdir(parents=True)
    return path


def signal(person, trials, channels, samples):
    t, c, i = np.ogrid[:trials, :channels, :samples]
    return 1000.0 * person + 100 * t + c + i / 1024


def cell(items, shape):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array.reshape(shape)


def python2_pickle(arrays):
    """As Python 2's cPickle writes a dictionary of arrays: names and data are byte strings."""
    short = lambda text: b"U" + bytes([len(text)]) + text.encode()
    out = b"\x80\x02}q\x01("
    for name, array in arrays.items():
        data = array.tobytes()
        out += short(name) + b"cnumpy.core.multiarray\n_reconstruct\ncnumpy\nndarray\nK\x00\x85" + short("b") + b"\x87R"
        out += b"(K\x01(" + b"".join(b"M" + struct.pack("<H", size) for size in array.shape) + b"t"
        out += b"cnumpy\ndtype\n" + short("f8") + b"K\x00K\x01\x87R(K\x03" + short("<") + b"NNNJ\xff\xff\xff\xffJ\xff\xff\xff\xffK\x00tb"
        out += b"\x89T" + struct.pack("<I", len(data)) + data + b"tb"
    return out + b"u."


def deap():
    def subject(person, trials=3, samples=640):
        labels = 1 + (np.arange(trials * 4).reshape(trials, 4) % 32) / 4
        return {"labels": labels, "data": signal(person, trials, 40, samples)}

    pickled = folder("deap", "data_preprocessed_python")
    for protocol in range(1, 6):
        (pickled / f"s0{protocol}.dat").write_bytes(pickle.dumps(subject(protocol), protocol))
    odd = subject(6)
    odd["data"] = np.asfortranarray(odd["data"].astype(">f4"))
    (pickled / "s06.dat").write_bytes(pickle.dumps(odd, 2))
    assert np.array_equal(pickle.loads(python2_pickle(subject(7)), encoding="latin1")["data"], subject(7)["data"])
    (pickled / "s07.dat").write_bytes(python2_pickle(subject(7)))
    matlab = folder("deap-matlab")
    savemat(matlab / "s01.mat", subject(1), do_compression=True)
    savemat(matlab / "s02.mat", subject(2))
    turned = subject(1)
    turned["data"] = np.ascontiguousarray(turned["data"].transpose(1, 0, 2)).transpose(1, 0, 2)
    (folder("deap-transposed") / "s01.dat").write_bytes(pickle.dumps(turned, 5))
    (folder("deap-full") / "s01.dat").write_bytes(python2_pickle(subject(1, 40, 8064)))

    class Payload:
        def __reduce__(self):
            return os.mkdir, (str(root / "was-run"),)

    (folder("deap-with-code") / "s01.dat").write_bytes(pickle.dumps({"data": Payload()}, 2))


def dreamer(people, films, baseline):
    def person(number):
        clips = films(number)
        count = len(clips)
        part = lambda stimuli, rest: {"baseline": cell([rest] * count, (count, 1)), "stimuli": cell(stimuli, (count, 1))}
        score = lambda shift: (1 + (np.arange(count) + shift) % 5).astype(np.uint8).reshape(count, 1)
        return {"Age": "22", "Gender": "female", "EEG": part(clips, baseline),
                "ECG": part([clip[:, :2] for clip in clips], baseline[:, :2]),
                "ScoreValence": score(0), "ScoreArousal": score(1), "ScoreDominance": score(number)}

    content = {"Data": cell([person(number) for number in range(1, people + 1)], (1, people)),
               "EEG_SamplingRate": 128.0, "ECG_SamplingRate": 256.0, "EEG_Electrodes": cell(EPOC, (1, 14)),
               "noOfSubjects": people, "Disclaimer": "Synthetic"}
    savemat(folder("dreamer") / "DREAMER.mat", {"DREAMER": content}, do_compression=True)


def oasis():
    eeg = np.concatenate([signal(person, 3, 14, 640) for person in (1, 2)]).transpose(0, 2, 1)
    arrays = {"X": np.ascontiguousarray(eeg), "Y": 1 + np.arange(12.0).reshape(6, 2) / 2,
              "Z": np.array([[person, 10 + trial] for person in (1, 2) for trial in range(3)]),
              "gyroscope": np.broadcast_to(np.arange(10) / 8, (6, 640, 10))}
    np.savez(folder("oasis") / "OASIS.npz", **arrays)
    np.savez_compressed(folder("oasis-compressed") / "OASIS.npz", **{**arrays, "X": np.asfortranarray(eeg, np.float32)})


def mahnob_session(study, number, person, attributes, eeg):
    """Ten seconds, with a pulse on Status at 3 s and at 7 s."""
    path = folder(study, "Sessions", str(number))
    (path / "session.xml").write_text(f'<?xml version="1.0"?><session sessionId="{number}" mediaFile="69.avi" '
                                      f'{attributes}><subject id="{person}"/><track/></session>')
    if eeg is None:
        return
    names = GENEVA + ["EXG1", "EXG3", "GSR1", "Status"]
    status = np.full(2560, 0x100000)
    status[[*range(768, 776), *range(1792, 1800)]] += 16
    limits = {"physical_min": -8388608, "physical_max": 8388607, "digital_min": -8388608, "digital_max": 8388607}
    with pyedflib.EdfWriter(str(path / "Part_1_S_Trial1_emotion.bdf"), len(names), pyedflib.FILETYPE_BDF) as file:
        file.setSignalHeaders([{"label": name, "dimension": "uV", "sample_frequency": 256, **limits} for name in names])
        file.writeSamples([row.astype(np.int32) for row in (*eeg, status)], digital=True)


def mahnob():
    rated = 'isStim="1" feltVlnc="7" feltArsl="3" feltCtrl="5" feltPred="9" feltEmo="11"'
    levels = np.arange(35)[:, None] + np.zeros(2560)
    sessions = [(2, rated, levels), (3, rated.replace('isStim="1"', 'isStim="0"'), levels), (4, 'isStim="1"', levels),
                (6, rated, None), (10, rated.replace('"7"', '"2"'), levels)]
    for number, attributes, eeg in sessions:
        mahnob_session("mahnob", number, 1 + number // 10, attributes, eeg)

    # Unreferenced, on BioSemi's offsets of many mV. Alpha at O1 follows arousal, but only during the clip.
    random = np.random.default_rng(0)
    for number, arousal in enumerate([1, 9, 9, 1, 9, 1, 1, 9]):
        eeg = random.uniform(-25_000, 25_000, (35, 1)) + random.normal(0, 8, (35, 2560))
        eeg[GENEVA.index("O1"), 768:1792] += 4 * arousal * np.sin(2 * np.pi * 10 * np.arange(1024) / 256)
        mahnob_session("mahnob-planted", number, number // 4, f'isStim="1" feltArsl="{arousal}"', eeg)


if sys.argv[2:] == ["full-dreamer"]:
    random = np.random.default_rng(0)
    noise = lambda seconds: np.asfortranarray(4200 + np.round(random.normal(0, 20, (seconds * 128, 14))) / 1.95)
    # People share their signals here, which keeps this script small. Each is still stored, and compressed, in full.
    clips = [noise(seconds) for seconds in FILM_SECONDS]
    dreamer(23, lambda person: [clip[person:] for clip in clips], noise(61))
else:
    deap()
    dreamer(2, lambda person: [signal(person, 3, 14, 300 + 128 * t)[t].T for t in range(3)], np.full((256, 14), -1.0))
    oasis()
    mahnob()
