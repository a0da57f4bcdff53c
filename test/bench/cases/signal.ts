// Features, ICA and autoreject beside their Python peers, on the first 200 s of a DASPS recording.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices, median } from "../../../shared/core/numbers.ts";
import { applyRejection, fitRejection } from "../../../shared/signal/autoreject.ts";
import { BandFilters } from "../../../shared/signal/bands.ts";
import { shrunkCovariance, tangentVector, whitenerOf } from "../../../shared/signal/covariance.ts";
import { almarriFeatures } from "../../../shared/signal/features/almarri.ts";
import { GargFeatures } from "../../../shared/signal/features/garg.ts";
import { fastIca } from "../../../shared/signal/ica.ts";
import { rowsOf } from "../../../shared/signal/matrix.ts";
import { type Signals, sampleCountOf, sliceSignals } from "../../../shared/signal/signals.ts";
import { interpolatorFor } from "../../../shared/signal/spline.ts";
import { hasPython, hasShared, runPython, sharedPath } from "../../support/outside.ts";
import { cpuSeconds, duration, figure, type Row, ratioRow, skipped } from "../measure.ts";

const RATE_HZ = 128;

/** These two libraries cannot be installed beside ours. Their times were taken on the same kind of machine. */
const RECORDED = {
  garg: { peer: "EEGExtract, batched,", seconds: 0.0221, target: 30 },
  almarri: { peer: "mne-features", seconds: 0.081, target: 20 },
};

function againstRecorded(work: string, oursSec: number[], { peer, seconds, target }): Row {
  const ratio = seconds / median(oursSec);
  const result = `${figure(ratio)}×: ${duration(median(oursSec))}, ${peer} ${duration(seconds)} (recorded, not rerun)`;
  return { work, result, target: `≥ ${target}×`, met: ratio >= target };
}

function runPeers() {
  const folder = mkdtempSync(join(tmpdir(), "circumplex-bench-"));
  try {
    const script = join(import.meta.dirname, "../peers/signal_peers.py");
    const path = join(folder, "eeg.f64");
    const peerSec = JSON.parse(runPython(script, sharedPath("data/dasps/S01.edf"), sharedPath("reference"), path));
    const values = new Float64Array(new Uint8Array(readFileSync(path)).buffer);
    return { peerSec, eeg: rowsOf(values, values.length / EPOC_CHANNELS.length) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const cut = (eeg: Signals, length: number) =>
  indices(sampleCountOf(eeg) / length).map((index) => sliceSignals(eeg, index * length, (index + 1) * length));

const secondsEach = async (items: Signals[], work: (item: Signals) => unknown) =>
  (await cpuSeconds(() => items.map(work), 9, 5)).map((seconds) => seconds / items.length);

/** With no floor, so that no channel's search is skipped. */
function autoreject(epochs: Signals[]) {
  const interpolator = interpolatorFor(EPOC_CHANNELS);
  const rejection = fitRejection(epochs, interpolator, 0);
  return epochs.map((epoch) => applyRejection(epoch, rejection, interpolator));
}

export default async function (): Promise<Row[]> {
  if (!hasShared || !hasPython) return [skipped("Features, ICA and autoreject", "../shared and the Python peers")];
  const { peerSec, eeg } = runPeers();
  const [windows, epochs] = [cut(eeg, RATE_HZ), cut(eeg, 5 * RATE_HZ)];

  const [garg, filters] = [new GargFeatures(EPOC_CHANNELS, RATE_HZ), new BandFilters(RATE_HZ, eeg.length)];
  const gargSec = await secondsEach(windows, (window) => garg.compute(window, filters.push(window)));
  const almarriSec = await secondsEach(cut(eeg, 2 * RATE_HZ), (epoch) => epoch.map(almarriFeatures));
  const icaSec = await cpuSeconds(() => fastIca(epochs[0], { seed: 0, tolerance: 0 }), 31, 20);
  const autorejectSec = await cpuSeconds(() => autoreject(epochs), 11, 12);
  const repeated = (times: number) => indices(times).flatMap(() => windows);
  const [shortSec, longSec] = [
    await cpuSeconds(() => autoreject(repeated(2)), 3),
    await cpuSeconds(() => autoreject(repeated(20)), 3),
  ];
  const whitener = whitenerOf(shrunkCovariance(eeg));
  const tangentSec = await secondsEach(windows, (window) => tangentVector(shrunkCovariance(window), whitener));

  return [
    againstRecorded("Garg's 36 features with band filters, 14 × 128", gargSec, RECORDED.garg),
    ratioRow("The same", gargSec, "NumPy", peerSec.garg),
    againstRecorded("Almarri's 54 features, 14 × 256", almarriSec, RECORDED.almarri),
    ratioRow("The same", almarriSec, "NumPy", peerSec.almarri),
    ratioRow("FastICA, 14 × 640, 200 rounds", icaSec, "scikit-learn", peerSec.ica, 6),
    ratioRow("Local autoreject, 40 × 14 × 640", autorejectSec, "autoreject", peerSec.autoreject, 10),
    {
      work: "Local autoreject, growth from 400 to 4000 epochs of 1 s",
      result: `${figure(median(longSec) / median(shortSec))}×: ${duration(median(shortSec))} to ${duration(median(longSec))}`,
    },
    { work: "Covariance and tangent vector, 14 × 128", result: duration(median(tangentSec)) },
  ];
}
