/** A direction from the centre of the head: x to the right ear, y to the nose, z up. */
export type Position = readonly [x: number, y: number, z: number];

/**
 * The 10-10 sites of MNE-Python's standard montage (the Colin27 head; Oostenveld & Praamstra 2001),
 * taken from the centre of their best-fitting sphere.
 */
const DIRECTIONS: Readonly<Record<string, Position>> = {
  Fp1: [-0.2839, 0.9549, -0.0868],
  Fpz: [-0.0022, 0.9992, -0.039],
  Fp2: [0.2795, 0.9561, -0.0876],
  AF9: [-0.4729, 0.7482, -0.4653],
  AF7: [-0.5424, 0.8321, -0.1161],
  AF5: [-0.4535, 0.8902, 0.0442],
  AF3: [-0.3323, 0.9239, 0.1898],
  AF1: [-0.1797, 0.9388, 0.2938],
  AFz: [-0.0012, 0.9478, 0.3187],
  AF2: [0.185, 0.9381, 0.2927],
  AF4: [0.3407, 0.9199, 0.1942],
  AF6: [0.4539, 0.89, 0.0439],
  AF8: [0.5398, 0.8336, -0.1176],
  AF10: [0.4786, 0.7427, -0.4683],
  F9: [-0.6875, 0.5424, -0.4829],
  F7: [-0.7639, 0.6339, -0.1207],
  F5: [-0.6909, 0.7006, 0.1787],
  F3: [-0.5191, 0.7402, 0.4273],
  F1: [-0.2756, 0.7602, 0.5884],
  Fz: [-0.0012, 0.7686, 0.6397],
  F2: [0.2864, 0.7632, 0.5792],
  F4: [0.5244, 0.7456, 0.4113],
  F6: [0.6987, 0.6956, 0.1672],
  F8: [0.7639, 0.6331, -0.125],
  F10: [0.6912, 0.5367, -0.4839],
  FT9: [-0.8323, 0.2821, -0.4771],
  FT7: [-0.9312, 0.3486, -0.1063],
  FC5: [-0.8646, 0.4111, 0.2888],
  FC3: [-0.6496, 0.4572, 0.6074],
  FC1: [-0.3461, 0.4733, 0.8101],
  FCz: [-0.0016, 0.4804, 0.877],
  FC2: [0.346, 0.4795, 0.8065],
  FC4: [0.6538, 0.4588, 0.6017],
  FC6: [0.8652, 0.4133, 0.2838],
  FT8: [0.928, 0.3562, -0.1093],
  FT10: [0.8302, 0.2773, -0.4837],
  T9: [-0.8886, -0.0156, -0.4584],
  T7: [-0.9977, 0.0058, -0.0682],
  C5: [-0.9265, 0.0562, 0.372],
  C3: [-0.696, 0.0946, 0.7118],
  C1: [-0.3663, 0.1189, 0.9229],
  Cz: [-0.0026, 0.1272, 0.9919],
  C2: [0.3724, 0.1205, 0.9202],
  C4: [0.7023, 0.0972, 0.7053],
  C6: [0.9291, 0.0597, 0.365],
  T8: [0.9974, 0.0104, -0.0709],
  T10: [0.8846, -0.0277, -0.4655],
  TP9: [-0.859, -0.3181, -0.4012],
  TP7: [-0.9459, -0.3239, -0.02],
  CP5: [-0.87, -0.3, 0.3913],
  CP3: [-0.6486, -0.2648, 0.7135],
  CP1: [-0.3422, -0.2375, 0.9091],
  CPz: [-0.0039, -0.2316, 0.9728],
  CP2: [0.3545, -0.2385, 0.9041],
  CP4: [0.6571, -0.2633, 0.7063],
  CP6: [0.8742, -0.295, 0.3856],
  TP8: [0.9443, -0.3284, -0.0213],
  TP10: [0.8524, -0.3312, -0.4047],
  P9: [-0.7352, -0.5867, -0.3394],
  P7: [-0.7913, -0.6096, 0.0464],
  P5: [-0.7104, -0.6002, 0.3676],
  P3: [-0.5313, -0.5773, 0.6201],
  P1: [-0.2792, -0.5605, 0.7797],
  Pz: [-0.0056, -0.5534, 0.8329],
  P2: [0.2889, -0.5538, 0.7809],
  P4: [0.5347, -0.5735, 0.6206],
  P6: [0.7044, -0.6071, 0.3678],
  P8: [0.7857, -0.6169, 0.046],
  P10: [0.7253, -0.598, -0.3411],
  PO9: [-0.5392, -0.8002, -0.2626],
  PO7: [-0.5674, -0.8159, 0.1111],
  PO5: [-0.4966, -0.8146, 0.2996],
  PO3: [-0.3723, -0.8112, 0.451],
  PO1: [-0.1982, -0.8153, 0.5441],
  POz: [-0.0078, -0.8135, 0.5816],
  PO2: [0.1875, -0.8182, 0.5435],
  PO4: [0.3576, -0.8202, 0.4466],
  PO6: [0.49, -0.8183, 0.3006],
  PO8: [0.5569, -0.8231, 0.1108],
  PO10: [0.5238, -0.8096, -0.265],
  O1: [-0.3008, -0.9373, 0.1759],
  Oz: [-0.0095, -0.9713, 0.2376],
  O2: [0.2859, -0.9419, 0.1763],
  O9: [-0.2918, -0.9375, -0.1895],
  Iz: [-0.0104, -0.9912, -0.1319],
  O10: [0.2728, -0.9429, -0.1913],
  T3: [-0.9977, 0.0058, -0.0682],
  T5: [-0.7913, -0.6096, 0.0464],
  T4: [0.9974, 0.0104, -0.0709],
  T6: [0.7857, -0.6169, 0.046],
  M1: [-0.7775, -0.2841, -0.561],
  M2: [0.7691, -0.2931, -0.568],
  A1: [-0.8009, -0.1087, -0.5888],
  A2: [0.7941, -0.1159, -0.5966],
};

function normalised([x, y, z]: Position): Position {
  const length = Math.hypot(x, y, z);
  return [x / length, y / length, z / length];
}

const POSITIONS = new Map(Object.entries(DIRECTIONS).map(([name, at]) => [name.toLowerCase(), normalised(at)]));

/** The unit vector of an electrode, in any letter case; undefined for a name outside the 10-10 system. */
export const positionOf = (name: string): Position | undefined => POSITIONS.get(name.toLowerCase());

/**
 * Where to draw an electrode on a head seen from above: x to the right, y to the nose. Distance from the middle is the
 * angle from the vertex, so the ring through Fpz, T7 and T8 lies near radius 1 and the lowest sites reach 1.45.
 */
export function scalpPoint(name: string): { x: number; y: number } | undefined {
  const position = positionOf(name);
  if (!position) return undefined;
  const [x, y, z] = position;
  const scale = Math.acos(z) / (Math.PI / 2) / Math.hypot(x, y);
  return { x: x * scale, y: y * scale };
}

/** The same site on the other side of the head (F3 and F4); undefined on the midline and for unknown names. */
export function mirrorOf(name: string): string | undefined {
  const [, letters, digits] = name.match(/^(\D+)(\d+)$/) ?? [];
  if (!letters || !positionOf(name)) return undefined;
  const site = Number(digits);
  return `${letters}${site % 2 === 1 ? site + 1 : site - 1}`;
}
