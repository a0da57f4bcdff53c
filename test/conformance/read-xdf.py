"""Reads an XDF file strictly by the specification, with Python's own XML parser, and prints what it holds as JSON."""

import io
import json
import struct
import sys
from xml.etree import ElementTree

CODES = {"float32": "f", "double64": "d"}
BOUNDARY = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")


def take(file, layout):
    return struct.unpack("<" + layout, file.read(struct.calcsize("<" + layout)))


def varlen(file):
    return take(file, {1: "B", 4: "I", 8: "Q"}[file.read(1)[0]])[0]


def read_samples(chunk, stream):
    for _ in range(varlen(chunk)):
        flag, time = take(chunk, "Bd")
        assert flag == 8, "every sample is stamped"
        stream["times"].append(time)
        if stream["format"] == "string":
            stream["values"].append([chunk.read(varlen(chunk)).decode() for _ in stream["labels"]])
        else:
            stream["values"].append(take(chunk, CODES[stream["format"]] * len(stream["labels"])))


data = open(sys.argv[1], "rb").read()
file = io.BytesIO(data)
assert file.read(4) == b"XDF:"
streams, tags = {}, []
while file.tell() < len(data):
    chunk = io.BytesIO(file.read(varlen(file)))
    (tag,) = take(chunk, "H")
    tags.append(tag)
    number = take(chunk, "I")[0] if tag in (2, 3, 4, 6) else None
    info = ElementTree.fromstring(chunk.read()) if tag in (1, 2, 6) else None
    if tag == 1:
        assert len(tags) == 1 and info.findtext("version") == "1.0"
    elif tag == 2:
        labels = [label.text for label in info.findall("desc/channels/channel/label")]
        assert len(labels) == int(info.findtext("channel_count"))
        streams[number] = {
            "name": info.findtext("name"),
            "type": info.findtext("type"),
            "rateHz": float(info.findtext("nominal_srate")),
            "format": info.findtext("channel_format"),
            "canDrop": info.findtext("desc/synchronization/can_drop_samples"),
            "labels": labels,
            "times": [],
            "values": [],
            "offsets": [],
        }
    elif tag == 3:
        read_samples(chunk, streams[number])
    elif tag == 4:
        streams[number]["offsets"].append(take(chunk, "dd")[1])
    elif tag == 5:
        assert chunk.read() == BOUNDARY
    elif tag == 6:
        streams[number]["footer"] = [float(info.findtext(name)) for name in ("sample_count", "first_timestamp", "last_timestamp")]
    assert chunk.read() == b"", f"chunk {len(tags)} has bytes left over"

print(json.dumps({"boundaryCount": tags.count(5), **{stream["name"]: stream for stream in streams.values()}}))
