export const SIMULATOR_LINKS = ["on", "headset-off", "unplugged"] as const;

/** What can be steered in the simulator. */
export type SimulatorState = {
  /** The hidden state, each from −1 to 1. */
  readonly valence: number;
  readonly arousal: number;
  /** The hidden state drifts by itself, until it is steered. */
  readonly wandering: boolean;
  readonly eyesClosed: boolean;
  /** Of the head, from 0 (still) to 1 (vigorous). */
  readonly movement: number;
  /** Electrodes that have come off the skin. */
  readonly badContacts: readonly string[];
  /** The share of packets that the radio loses, from 0 to 1. */
  readonly lossShare: number;
  readonly link: (typeof SIMULATOR_LINKS)[number];
};

export interface SimulatorControls {
  readonly state: SimulatorState;
  /** Takes effect from the next sample. Setting valence or arousal stops the wandering. */
  steer(change: Partial<SimulatorState>): void;
  blink(): void;
  /** Swings the head to and fro about one of its three axes, or with undefined stops. */
  swingHead(axis: number | undefined): void;
  /** Starts the positive wave that follows a rare stimulus, the P3. */
  evoke(): void;
}

export const WELL_FITTED: SimulatorState = {
  valence: 0,
  arousal: 0,
  wandering: true,
  eyesClosed: false,
  movement: 0,
  badContacts: [],
  lossShare: 0,
  link: "on",
};
