"""Another lab program on LSL, through liblsl alone. It prints JSON lines, and ends when its input does.

    lsl_peer.py LIBLSL receive NAME COUNT   prints a stream's description, then its first COUNT samples
    lsl_peer.py LIBLSL markers NAME         sends each line of input as a marker stamped 0.2 s earlier
    lsl_peer.py LIBLSL restarts NAME        for each line COUNT, starts anew and sends that many markers once it is heard
    lsl_peer.py LIBLSL emotivpro NAME       sends 400 samples laid out as EmotivPRO's for each line of input
    lsl_peer.py LIBLSL wall-clock NAME      for each line RATE, starts anew at that rate and sends a second stamped in Unix time
    lsl_peer.py LIBLSL muselsl NAME         sends the four streams of two headsets, all under one name

Times are printed on CLOCK_MONOTONIC, which is Node's process.hrtime on Linux.
"""
import ctypes as c
import json
import sys
import time

ELECTRODES = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4".split()
FLOAT32, STRING = 1, 3
WAIT = c.c_double(40)
library = c.CDLL(sys.argv[1])


def call(name: str, result: type | None, *arguments: object) -> object:
    function = getattr(library, f"lsl_{name}")
    function.restype = result
    value = function(*(a.encode() if isinstance(a, str) else a for a in arguments))
    return c.c_void_p(value) if result is c.c_void_p else value


def say(value: object) -> None:
    print(json.dumps(value), flush=True)


def clock() -> float:
    return call("local_clock", c.c_double)


def monotonic(lsl_time: float) -> float:
    readings = [(time.monotonic(), clock(), time.monotonic()) for _ in range(20)]
    before, now, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return lsl_time + (before + after) / 2 - now


def outlet(name: str, kind: str, labels: list[str], rate: float, value_format: int, source_id: str = "") -> c.c_void_p:
    info = call("create_streaminfo", c.c_void_p, name, kind, len(labels), c.c_double(rate), value_format, source_id or name)
    channels = call("append_child", c.c_void_p, call("get_desc", c.c_void_p, info), "channels")
    for label in labels:
        call("append_child_value", c.c_void_p, call("append_child", c.c_void_p, channels, "channel"), "label", label)
    return call("create_outlet", c.c_void_p, info, 0, 360)


def receive(name: str, count: int) -> None:
    info, error = c.c_void_p(), c.c_int32()
    assert call("resolve_byprop", c.c_int32, c.byref(info), 1, "name", name, 1, WAIT) == 1
    inlet = call("create_inlet", c.c_void_p, info, 360, 0, 1)
    xml = call("get_xml", c.c_char_p, call("get_fullinfo", c.c_void_p, inlet, WAIT, c.byref(error)))
    call("open_stream", None, inlet, WAIT, c.byref(error))
    say(xml.decode())
    is_text = call("get_channel_format", c.c_int32, info) == STRING
    row = ((c.c_char_p if is_text else c.c_float) * call("get_channel_count", c.c_int32, info))()
    for _ in range(count):
        stamp = call("pull_sample_str" if is_text else "pull_sample_f", c.c_double, inlet, row, len(row), WAIT, c.byref(error))
        values = [value.decode() if is_text else None if value != value else value for value in row]
        say({"timeSec": monotonic(stamp), "row": values})


def markers(name: str) -> None:
    stream = outlet(name, "Markers", ["marker"], 0, STRING)
    for line in sys.stdin:
        label, stamp = line.rstrip("\n"), clock() - 0.2
        call("push_sample_strt", c.c_int32, stream, (c.c_char_p * 1)(label.encode()), c.c_double(stamp))
        say({"label": label, "timeSec": monotonic(stamp)})


def restarts(name: str) -> None:
    stream = None
    for run, line in enumerate(sys.stdin):
        if stream:
            call("destroy_outlet", None, stream)
        stream = outlet(name, "Markers", ["marker"], 0, STRING)
        # Sooner than liblsl's own watchdog, which reconnects after 15 s of silence at the earliest.
        call("wait_for_consumers", c.c_int32, stream, c.c_double(14))
        for at in range(int(line)):
            time.sleep(0.02)
            call("push_sample_str", c.c_int32, stream, (c.c_char_p * 1)(f"{run} {at}".encode()))


def emotivpro(name: str) -> None:
    labels = ["Timestamp", "Counter", "Interpolate", *ELECTRODES, "HardwareMarker", "Markers"]
    stream = outlet(name, "EEG", labels, 128, FLOAT32)
    say("ready")
    for _ in sys.stdin:
        start = clock() - 400 / 128
        for index in [*range(100), *range(105, 400)]:
            row = [1.7e9, index % 128, index == 200, *(4000 + index + at / 16 for at in range(14)), 0, 0]
            call("push_sample_ft", c.c_int32, stream, (c.c_float * 19)(*row), c.c_double(start + index / 128))
        say({"timeSec": monotonic(start)})


def wall_clock(name: str) -> None:
    stream = None
    for line in sys.stdin:
        rate = int(line)
        if stream:
            call("destroy_outlet", None, stream)
        stream = outlet(name, "EEG", ["O1"], rate, FLOAT32)
        say("ready")
        call("wait_for_consumers", c.c_int32, stream, WAIT)
        for _ in range(rate):
            call("push_sample_ft", c.c_int32, stream, (c.c_float * 1)(rate), c.c_double(time.time()))
            time.sleep(1 / rate)


def muselsl(name: str) -> None:
    layouts = [("PPG", ["PPG1", "PPG2", "PPG3"], 64), ("ACC", list("XYZ"), 52), ("GYRO", list("XYZ"), 52), ("EEG", ["TP9", "AF7", "AF8", "TP10"], 256)]
    streams = [(outlet(name, kind, labels, rate, FLOAT32, f"Muse{headset}"), len(labels), rate, 10 * headset + at)
               for headset in (1, 2) for at, (kind, labels, rate) in enumerate(layouts)]
    say("ready")
    while True:
        for stream, width, rate, value in streams:
            for index in range(rate // 4):
                call("push_sample_ft", c.c_int32, stream, (c.c_float * width)(*[value] * width), c.c_double(clock() - 0.25 + index / rate))
        time.sleep(0.25)


if sys.argv[2] == "receive":
    receive(sys.argv[3], int(sys.argv[4]))
else:
    {"markers": markers, "restarts": restarts, "emotivpro": emotivpro, "wall-clock": wall_clock, "muselsl": muselsl}[sys.argv[2]](sys.argv[3])
