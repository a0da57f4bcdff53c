import { describe, expect, it } from "vitest";
import { EPOC_CHANNELS, GENEVA_CHANNELS } from "../../../shared/core/montage.ts";
import { indices, mean } from "../../../shared/core/numbers.ts";
import { mirrorOf, positionOf } from "../../../shared/core/positions.ts";
import { blinkReference, findMotionComponents } from "../../../shared/signal/artefacts.ts";
import {
  applyRejection,
  defaultRejection,
  fitGlobalThreshold,
  fitRejection,
} from "../../../shared/signal/autoreject.ts";
import { ComponentRemover, componentsToRemove, removeComponents } from "../../../shared/signal/component-removal.ts";
import { fastIca } from "../../../shared/signal/ica.ts";
import { mix, pack } from "../../../shared/signal/signals.ts";
import { interpolatorFor } from "../../../shared/signal/spline.ts";
import { expectClose, reference } from "../../support/reference.ts";
import { averageReferenced, inBlocks, noiseSignals, rmsOf, toSignals } from "../../support/signals.ts";

const interpolator = interpolatorFor(EPOC_CHANNELS);
const flat = (value, sampleCount = 128) => new Float64Array(sampleCount).fill(value);

describe("ICA", () => {
  const eeg = averageReferenced(noiseSignals(14, 640, 1));

  it("finds 13 sources after an average reference, and removing none returns the input", () => {
    const ica = fastIca(eeg, { seed: 1 });
    expect(ica.sources).toHaveLength(13);
    expect(removeComponents(eeg, { sources: componentsToRemove(ica, []) }, 128)).toEqual(eeg);
    const rebuilt = mix(ica.mixing, ica.sources).map((signal, channel) =>
      signal.map((value) => value + ica.means[channel]),
    );
    expect(rmsOf(rebuilt, eeg)).toBeLessThan(1e-9);
  });

  it("finds one source fewer for each interpolated channel", () => {
    expect(fastIca(interpolator.repair(eeg, [2, 9]), { seed: 1 }).sources).toHaveLength(12);
    expect(fastIca(averageReferenced(interpolator.repair(eeg, [2, 9])), { seed: 1 }).sources).toHaveLength(11);
  });

  it("leaves only the means when every source is removed", () => {
    const offset = noiseSignals(3, 300, 2).map((signal) => signal.map((value) => value + 4200));
    const sources = componentsToRemove(fastIca(offset, { seed: 1 }), [0, 1, 2]);
    expect(
      rmsOf(
        removeComponents(offset, { sources }, 128),
        offset.map((signal) => flat(mean(signal), 300)),
      ),
    ).toBeLessThan(1e-8);
  });

  it("depends on its seed alone", () => {
    expect(fastIca(eeg, { seed: 5 }).unmixing).toEqual(fastIca(eeg, { seed: 5 }).unmixing);
    expect(fastIca(eeg, { seed: 5 }).unmixing).not.toEqual(fastIca(eeg, { seed: 6 }).unmixing);
  });

  it.each([
    ["flat", [flat(4200), flat(0)]],
    ["broken", [flat(NaN), noiseSignals(1, 128, 1)[0]]],
    ["empty", [flat(0, 0), flat(0, 0)]],
  ])("finds nothing to remove in a block that is %s", (_, block) => {
    expect(findMotionComponents(block, [block[1]], { rule: "paper", seed: 1 }).removal.sources).toEqual([]);
  });

  it("removes motion causally, the same in any blocks, from a fit that went through JSON", () => {
    const { contaminated, clean, accelerometer } = reference("artifacts").motion[1];
    const dirty = toSignals(contaminated);
    const found = findMotionComponents(dirty, toSignals(accelerometer), { rule: "absolute", seed: 1 });
    const remover = new ComponentRemover(JSON.parse(JSON.stringify(found.removal)), 128);
    const cleaned = inBlocks(dirty, [1, 7, 128], (block) => remover.push(block));
    expect(rmsOf(cleaned, new ComponentRemover(found.removal, 128).push(dirty))).toBe(0);
    expect(rmsOf(cleaned, toSignals(clean))).toBeLessThan(0.8 * rmsOf(dirty, toSignals(clean)));
  });
});

describe("the blink reference", () => {
  const numbered = (names) => names.map((_, channel) => flat(channel, 1));

  it("is the mean of the two most frontal channels", () => {
    expect(blinkReference(numbered(EPOC_CHANNELS), EPOC_CHANNELS)).toEqual(flat((0 + 13) / 2, 1));
    expect(blinkReference(numbered(GENEVA_CHANNELS), GENEVA_CHANNELS)).toEqual(flat((0 + 16) / 2, 1));
  });

  it("is absent where no channel is frontal", () => {
    expect(blinkReference(numbered(["O1", "Cz", "EXG1"]), ["O1", "Cz", "EXG1"])).toBeUndefined();
  });
});

describe("rejection", () => {
  const withBad = (channels, value = 1000) =>
    noiseSignals(14, 128, 1).map((signal, channel) => (channels.includes(channel) ? signal.with(9, value) : signal));

  it("uses fixed limits when there are too few epochs to search", () => {
    const epochs = indices(19).map((seed) => noiseSignals(14, 16, seed));
    expect(fitRejection(epochs, interpolator)).toEqual({
      thresholdsUv: Array(14).fill(150),
      repairCount: 2,
      dropAt: 5,
    });
    expect(fitGlobalThreshold(epochs)).toBe(150);
  });

  it("learns nothing from epochs that are not finite", () => {
    const epochs = indices(25).map((seed) => noiseSignals(14, 128, seed, 30));
    expect(fitRejection([withBad([3], NaN), ...epochs], interpolator)).toEqual(fitRejection(epochs, interpolator));
  });

  it("repairs a channel that is not finite", () => {
    const { signals, labels, dropped } = applyRejection(withBad([3], NaN), defaultRejection(14), interpolator);
    expect([labels[3], dropped, pack(signals).every(Number.isFinite)]).toEqual([2, false, true]);
  });

  it("drops an epoch with more broken channels than it may repair", () => {
    expect(applyRejection(withBad([1, 5, 8], NaN), defaultRejection(14), interpolator).dropped).toBe(true);
  });

  it("drops an epoch that it cannot interpolate", () => {
    expect(applyRejection(withBad([3]), defaultRejection(14)).dropped).toBe(true);
    const small = interpolatorFor(["F3", "F4", "O1", "O2"]);
    expect(applyRejection(withBad([0, 1, 2, 3]).slice(0, 4), defaultRejection(4), small).dropped).toBe(true);
  });
});

describe("positions", () => {
  it("are known in any letter case, and only for electrodes", () => {
    expect(GENEVA_CHANNELS.filter((name) => !positionOf(name.toUpperCase()))).toEqual([]);
    expect(["EXG1", "constructor", ""].map(positionOf)).toEqual([undefined, undefined, undefined]);
    expect(interpolatorFor([...EPOC_CHANNELS, "EXG1"])).toBeUndefined();
  });

  it("pair each site with its mirror", () => {
    expect(EPOC_CHANNELS.map(mirrorOf)).toEqual(EPOC_CHANNELS.toReversed());
    expect(["F9", "T3", "Cz", "EXG1"].map(mirrorOf)).toEqual(["F10", "T4", undefined, undefined]);
  });

  it("let a smooth field be rebuilt on 32 channels", () => {
    const field = GENEVA_CHANNELS.map((name) => flat(50 + 20 * positionOf(name)[1], 1));
    expectClose(interpolatorFor(GENEVA_CHANNELS).repair(field, [2, 23]), field, { abs: 0.2 });
  });
});
