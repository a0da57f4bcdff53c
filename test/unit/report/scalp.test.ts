import fc from "fast-check";
import { expect, it } from "vitest";
import { EPOC_CHANNELS, GENEVA_CHANNELS } from "../../../shared/core/montage.ts";
import { toHtml } from "../../../shared/report/markup.ts";
import { scalpMap } from "../../../shared/report/plots/scalp.ts";
import {
  divergingScale,
  interpolateScalp,
  scalpContours,
  scalpLayout,
  sequentialScale,
} from "../../../shared/report/scalp.ts";

const sitesOf = (names: readonly string[], valueAtIndex = (_index: number) => 0) =>
  scalpLayout(names.map((name, index) => ({ name, value: valueAtIndex(index) }))).sites;
const ringsOf = (path: string) =>
  path
    .split("M")
    .slice(1)
    .map((ring) =>
      ring
        .slice(0, -1)
        .split(",")
        .map((point) => point.split(" ").map(Number)),
    );

/** By the even-odd rule. */
const covers = (path: string, { x, y }: { x: number; y: number }) =>
  ringsOf(path).flatMap((ring) =>
    ring.slice(1).filter(([bx, by], at) => {
      const [ax, ay] = ring[at];
      return ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
    }),
  ).length %
    2 ===
  1;

it("puts the nose up and the left ear on the left, and leaves unknown names out", () => {
  const drawn = sitesOf(["Fpz", "T7", "EXG1", "T8", "Cz"]).flatMap(({ x, y }) => [x / 96, -y / 96]);
  expect(drawn).toHaveLength(8);
  for (const [at, want] of [0, 1, -1, 0, 1, 0, 0, 0].entries()) expect(Math.abs(drawn[at] - want)).toBeLessThan(0.1);
});

it("keeps the lowest electrodes inside the picture", () => {
  const { sites, siteRadius, viewBox } = scalpLayout(["A1", "A2", "Iz", "O9", "AF9"].map((name) => ({ name })));
  const [left, top, width, height] = viewBox.split(" ").map(Number);
  for (const { x, y } of sites) {
    expect(Math.min(x - left, left + width - x, y - top, top + height - y)).toBeGreaterThanOrEqual(siteRadius);
  }
});

it("interpolates as SciPy's RBFInterpolator(kernel='multiquadric', epsilon=1/8, degree=0)", () => {
  const points = [
    [0, 0, 1],
    [50, 10, 4],
    [-40, 60, -2],
    [20, -70, 0.5],
    [-80, -20, 3],
  ];
  const valueAt = interpolateScalp(points.map(([x, y, value]) => ({ x, y, value })));
  const want = [1.4092353041136065, 1.46053691636468, -0.5049244107954234];
  for (const [at, [x, y]] of [
    [10, 10],
    [-30, -30],
    [0, 90],
  ].entries())
    expect(valueAt({ x, y })).toBeCloseTo(want[at], 4);
});

it("passes through every electrode's value and never leaves their range, for any montage", () => {
  const values = fc.array(fc.integer({ min: -100, max: 100 }), { minLength: 32, maxLength: 32 });
  const property = fc.property(fc.subarray([...GENEVA_CHANNELS], { minLength: 1 }), values, (names, all) => {
    const sites = sitesOf(names, (index) => all[index]);
    const valueAt = interpolateScalp(sites);
    for (const site of sites) expect(valueAt(site)).toBeCloseTo(site.value, 2);
    expect(Math.abs(valueAt({ x: 0, y: 112 }))).toBeLessThanOrEqual(
      Math.max(...sites.map(({ value }) => Math.abs(value))),
    );
  });
  fc.assert(property, { numRuns: 20, seed: 1 });
  const twins = sitesOf(["T3", "T7", "Cz"], (index) => index);
  expect(interpolateScalp(twins)(twins[0])).toBeCloseTo(0.5, 3);
});

it("paints each electrode in the colour of its value, and nothing outside the head", () => {
  const scale = sequentialScale(0, 11);
  const sites = sitesOf(EPOC_CHANNELS).map((site) => ({
    ...site,
    value: Math.floor(5 + site.x / 30 + site.y / 60) + 0.5,
  }));
  const layers = scalpContours([...sites, { x: 0, y: 0, value: Number.NaN }], scale);
  expect(sites.map((site) => layers.findLast(({ path }) => covers(path, site))?.colour)).toEqual(
    sites.map(({ value }) => scale[Math.floor(value)].colour),
  );
  const radii = layers.flatMap(({ path }) => ringsOf(path).flat()).map(([x, y]) => Math.hypot(x, y));
  expect(Math.max(...radii)).toBeCloseTo(112, 0);
});

it("shows zero as white, more as red and less as blue, and a missing value as no colour", () => {
  const colourOf = (value: number) =>
    scalpContours(
      sitesOf(["Fp1"], () => value),
      divergingScale(1),
    )
      .at(-1)
      ?.colour.match(/\d+/g)
      ?.map(Number);
  const [less, zero, more] = [-5, 0, 5].map(colourOf);
  expect(Math.min(...zero)).toBeGreaterThan(235);
  expect(more[0]).toBeGreaterThan(2 * more[2]);
  expect(less[2]).toBeGreaterThan(2 * less[0]);
  expect(colourOf(Number.NaN)).toBeUndefined();
});

it("draws marked electrodes larger", () => {
  const html = toHtml(scalpMap("Map", [{ name: "F3", marked: true }, { name: "F4" }]));
  const [marked, plain] = [...html.matchAll(/ r="([\d.]+)"/g)].map(([, radius]) => Number(radius));
  expect(marked).toBeGreaterThan(2 * plain);
});
