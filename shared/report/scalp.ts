// The head seen from above with the nose up, as SVG geometry for reports and screens. The centre of the head is at
// (0, 0), x runs to the right ear and y to the back.
import { contours } from "d3-contour";
import { interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";
import { Matrix, solve } from "ml-matrix";
import { clamp, indices } from "../core/numbers.ts";
import { positionOf } from "../core/positions.ts";

const HEAD_RADIUS = 112;
/** The distance from the centre of an electrode that lies 90° from the top of the head, about as Fpz and T7 do. */
const EQUATOR_RADIUS = 96;

/** The path of the head, nose and ears. */
export const HEAD_OUTLINE = [
  "M-112 0a112 112 0 0 0 224 0a112 112 0 0 0-224 0",
  "M-13-111.2 0-127 13-111.2",
  "M-110.1-20.5A9 22 0 1 0-110.1 20.5",
  "M110.1-20.5A9 22 0 1 1 110.1 20.5",
].join("");

type Point = { readonly x: number; readonly y: number };

type ScalpLayout<Item> = {
  /** The items whose electrode has a known position. The others are left out. */
  readonly sites: readonly (Item & Point)[];
  /** The radius at which discs on neighbouring electrodes touch, within limits that keep them readable. */
  readonly siteRadius: number;
  /** Holds the head and every disc, including those below the outline, such as the mastoids. */
  readonly viewBox: string;
};

const distance = (a: Point, b: Point): number => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

/** Places the electrodes of any 10-10 montage. The distance from the centre is the angle from the top of the head. */
export function scalpLayout<Item extends { readonly name: string }>(items: readonly Item[]): ScalpLayout<Item> {
  const sites = items.flatMap((item) => {
    const position = positionOf(item.name);
    if (!position) return [];
    const [x, y, z] = position;
    const scale = (EQUATOR_RADIUS * Math.acos(z)) / (Math.PI / 2) / Math.hypot(x, y);
    return { ...item, x: x * scale, y: -y * scale };
  });
  const distances = sites.flatMap((a, index) => sites.slice(index + 1).map((b) => distance(a, b)));
  const siteRadius = clamp(Math.min(...distances) / 2, 7, 24);
  const half = Math.ceil(Math.max(130, ...sites.map(({ x, y }) => Math.hypot(x, y) + siteRadius)));
  return { sites, siteRadius, viewBox: `${-half} ${-half} ${2 * half} ${2 * half - 12}` };
}

/** Equal steps from the lowest values to the highest. A value beyond either end takes the colour of that end. */
export type ColourScale = readonly { readonly from: number; readonly colour: string }[];

/** The count is odd, so that a diverging scale has a neutral step around zero. */
const STEP_COUNT = 11;

const stepsOf = (low: number, high: number, colourAt: (share: number) => string): ColourScale =>
  indices(STEP_COUNT).map((step) => ({
    from: low + ((high - low) * step) / STEP_COUNT,
    colour: colourAt((step + 0.5) / STEP_COUNT),
  }));

/** Viridis, for amounts such as band power. It can be read with any colour blindness, and in grey. */
export const sequentialScale = (low: number, high: number): ColourScale => stepsOf(low, high, interpolateViridis);

/** Blue at `-limit`, white at 0 and red at `limit`, as in MNE. ColorBrewer rates it safe for colour blindness. */
export const divergingScale = (limit: number): ColourScale =>
  stepsOf(-limit, limit, (share) => interpolateRdBu(1 - share));

type Measured = Point & { readonly value: number };

/** The interpolation rounds off a peak over about this distance. */
const ROUNDING_RADIUS = 8;
/** Keeps the system solvable when two names share a position, as T3 and T7 do. */
const REGULARISATION = 1e-6;

/**
 * A smooth surface through the electrodes' values, by multiquadric radial basis functions. It is clipped to the range
 * of those values, so a map never shows more than was measured.
 *
 * @see Hardy (1971), Journal of Geophysical Research 76, 1905–1915.
 */
export function interpolateScalp(sites: readonly Measured[]): (point: Point) => number {
  const basis = (a: Point, b: Point): number => -Math.sqrt(1 + (distance(a, b) / ROUNDING_RADIUS) ** 2);
  const values = sites.map(({ value }) => value);
  // The last row and column add a constant to the surface.
  const system = sites.map((a) => [...sites.map((b) => basis(a, b) + (a === b ? REGULARISATION : 0)), 1]);
  system.push([...sites.map(() => 1), 0]);
  const weights = solve(new Matrix(system), Matrix.columnVector([...values, 0])).getColumn(0);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return (point) => {
    const value = sites.reduce((total, site, at) => total + weights[at] * basis(site, point), weights[sites.length]);
    return clamp(value, low, high);
  };
}

/**
 * Filled contours, to be painted in order. Electrodes without a finite value are left out. The contours are traced on a
 * grid of `gridSize` × `gridSize` points. The default grid is fine enough for print.
 */
export function scalpContours(
  sites: readonly Measured[],
  scale: ColourScale,
  gridSize = 48,
): { path: string; colour: string }[] {
  const known = sites.filter(({ value }) => Number.isFinite(value));
  if (known.length === 0) return [];
  const radius = Math.max(HEAD_RADIUS, ...known.map(({ x, y }) => Math.hypot(x, y) + 6));
  // d3-contour needs a square grid. Bending that square into a disc makes the contours end at the edge of the head.
  const onDisc = (cell: readonly number[]): Point => {
    const [u, v] = cell.map((at) => clamp((2 * at - 1) / (gridSize - 1) - 1, -1, 1));
    return { x: radius * u * Math.sqrt(1 - (v * v) / 2), y: radius * v * Math.sqrt(1 - (u * u) / 2) };
  };
  const valueAt = interpolateScalp(known);
  const grid = indices(gridSize ** 2).map((cell) =>
    valueAt(onDisc([(cell % gridSize) + 0.5, Math.floor(cell / gridSize) + 0.5])),
  );
  const pathOf = (ring: readonly number[][]): string =>
    `M${ring.map(onDisc).map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`)}Z`;
  const tracer = contours().size([gridSize, gridSize]);
  return scale.flatMap(({ from, colour }, step) => {
    const rings = tracer.contour(grid, step === 0 ? -Number.MAX_VALUE : from).coordinates.flat();
    return rings.length > 0 ? { path: rings.map(pathOf).join(""), colour } : [];
  });
}
