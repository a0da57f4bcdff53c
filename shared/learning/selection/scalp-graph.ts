import { EPOC_CHANNELS } from "../../core/montage.ts";
import { indices } from "../../core/numbers.ts";
import { mirrorOf, positionOf } from "../../core/positions.ts";

const EPOC_LEFT_EDGES = "AF3-F7 AF3-F3 F7-F3 F7-FC5 F7-T7 F3-FC5 FC5-T7 T7-P7 P7-O1".split(" ");
const EPOC_EDGES = new Set([
  ...EPOC_LEFT_EDGES,
  ...EPOC_LEFT_EDGES.map((edge) => edge.split("-").map(mirrorOf).join("-")),
  ...["AF3-AF4", "F3-F4", "O1-O2"],
]);

/**
 * The number of steps between each two electrodes over the scalp. The EPOC's electrodes have a fixed graph. In any other
 * montage two are neighbours unless a third lies between them (the Gabriel graph of their positions). An electrode
 * with no known position is infinitely far from the rest.
 */
export function scalpHops(channels: readonly string[]): number[][] {
  if (!channels.every((name) => EPOC_CHANNELS.includes(name)))
    return shortestPaths(channels.length, gabrielGraph(channels));
  const hops = shortestPaths(EPOC_CHANNELS.length, (a, b) => EPOC_EDGES.has(`${EPOC_CHANNELS[a]}-${EPOC_CHANNELS[b]}`));
  const places = channels.map((name) => EPOC_CHANNELS.indexOf(name));
  return places.map((from) => places.map((to) => hops[from][to]));
}

function gabrielGraph(channels: readonly string[]): (a: number, b: number) => boolean {
  const positions = channels.map(positionOf);
  const squared = positions.map((from) =>
    positions.map((to) =>
      from && to ? from.reduce((total, value, axis) => total + (value - to[axis]) ** 2, 0) : Infinity,
    ),
  );
  return (a, b) => squared[a][b] < Infinity && squared.every((third) => third[a] + third[b] >= squared[a][b]);
}

function shortestPaths(count: number, joins: (a: number, b: number) => boolean): number[][] {
  const nodes = indices(count);
  const hops = nodes.map((a) => nodes.map((b): number => (a === b ? 0 : joins(a, b) || joins(b, a) ? 1 : Infinity)));
  for (const via of nodes) {
    for (const from of hops) for (const to of nodes) from[to] = Math.min(from[to], from[via] + hops[via][to]);
  }
  return hops;
}
