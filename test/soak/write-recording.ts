// Records until it is killed. It prints the end of each block that it hands over, and each acknowledged marker.
import { writeSync } from "node:fs";
import { Recorder } from "../../electron/storage/recorder/recorder.ts";
import { blockAt, eegStream, markerAt, ORIGIN } from "../support/recorded-events.ts";

const [path, homeFolder, markerEvery] = process.argv.slice(2);
const eeg = eegStream(256);
const recorder = await Recorder.start({ path, homeFolder, origin: ORIGIN, streams: [eeg] });
let count = 0;
setInterval(() => {
  const number = count++;
  recorder.push(blockAt(eeg, 8 * number, 8));
  writeSync(1, `samples ${8 * count}\n`);
  if (count % Number(markerEvery) !== 0) return;
  void recorder.saveMarker(markerAt(number / 32, `${number}`)).then(() => writeSync(1, `marker ${number}\n`));
}, 1000 / 32);
