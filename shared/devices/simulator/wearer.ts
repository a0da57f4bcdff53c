import { EPOC_CHANNELS } from "../../core/montage.ts";
import { clamp } from "../../core/numbers.ts";
import { deriveSeed, Random } from "../../core/random.ts";
import { gravityDirection, type Quaternion, type Vector3 } from "../../core/rotation.ts";
import { Brain, mirroredRow } from "./brain.ts";
import { lowPassNoise, type Noise, rhythm, whiteNoise } from "./noise.ts";
import { type SimulatorControls, type SimulatorState, WELL_FITTED } from "./state.ts";

const OFFSET_UV = { mean: 4200, spread: 60 };
/** Peaks at AF3, F7, F3, FC5, T7, P7 and O1, and at their mirror images. */
const BLINK = { durationSec: 0.3, leastPauseSec: 3, meanPauseSec: 7, peaksUv: [95, 50, 40, 18, 6, 2, 1] };
const P3 = { peakSec: 0.35, widthSec: 0.06, peaksUv: [3, 3, 5, 6, 7, 12, 10] };
const LOOSE_ELECTRODE = { driftUv: 250, hissUv: 45 };
/** At full movement. The electrodes slide on the skin in step with the head's acceleration. */
const MOVEMENT = { turnRad: 0.18, joltG: 0.16, artefactUvPerG: 350, restingShare: 0.008, sensorNoiseG: 0.002 };
/** The body follows the controls this many times a second, closing this share of the distance each time. */
const FOLLOW = { rateHz: 32, share: 0.15 };
const SWING = { rateHz: 0.7, turnRad: 0.3 };
const WANDER_PERIODS_SEC = { valence: 83, arousal: 59 };

export type WearerSample = {
  readonly valuesUv: Float64Array;
  /** From 0 (none) to 1 (good). */
  readonly contact: readonly number[];
  readonly orientation: Quaternion;
  readonly accelerationG: Vector3;
};

/** A simulated person wearing a headset: brain, eyes, head and electrodes. */
export class Wearer implements SimulatorControls {
  state = WELL_FITTED;
  private readonly random: Random;
  private readonly brain: Brain;
  private readonly offsetsUv: number[];
  private readonly artefactWeights: number[][];
  private readonly turns: Noise[];
  private readonly jolts: Noise[];
  private readonly looseDrifts: Noise[];
  private readonly body = { valence: 0, arousal: 0, eyesClosedShare: 0, movement: 0 };
  private contact: number[] = [];
  private sampleCount = 0;
  private blinkSec: number;
  private swingAxis: number | undefined;
  private evokedSec = Number.NEGATIVE_INFINITY;

  constructor(
    seed: number,
    private readonly rateHz: number,
  ) {
    const random = new Random(deriveSeed(seed, "wearer"));
    this.random = random;
    this.brain = new Brain(new Random(deriveSeed(seed, "brain")), rateHz);
    this.offsetsUv = EPOC_CHANNELS.map(() => OFFSET_UV.mean + OFFSET_UV.spread * random.normal());
    this.artefactWeights = EPOC_CHANNELS.map(() => [random.normal(), random.normal(), random.normal()]);
    this.turns = [0.5, 0.7, 0.4].map((centreHz) => rhythm(random, centreHz, 0.3, rateHz));
    this.jolts = [1.4, 1.9, 2.3].map((centreHz) => rhythm(random, centreHz, 0.8, rateHz));
    this.looseDrifts = EPOC_CHANNELS.map(() => lowPassNoise(random, 0.8, rateHz));
    this.blinkSec = this.blinkPauseSec();
  }

  steer(change: Partial<SimulatorState>): void {
    const given = Object.fromEntries(Object.entries(change).filter(([, value]) => value !== undefined));
    const wandering = this.state.wandering && !("valence" in given || "arousal" in given);
    const next = { ...this.state, wandering, ...given };
    this.state = { ...next, valence: clamp(next.valence, -1, 1), arousal: clamp(next.arousal, -1, 1) };
  }

  blink(): void {
    this.blinkSec = this.timeSec;
  }

  swingHead(axis: number | undefined): void {
    this.swingAxis = axis;
  }

  evoke(): void {
    this.evokedSec = this.timeSec;
  }

  nextSample(): WearerSample {
    if (this.sampleCount % (this.rateHz / FOLLOW.rateHz) === 0) this.followControls();
    const valuesUv = Float64Array.from(this.offsetsUv);
    this.brain.addSample(valuesUv);
    const { orientation, joltG } = this.moveHead();
    const blinkShare = this.blinkShare();
    const p3Share = Math.exp(-(((this.timeSec - this.evokedSec - P3.peakSec) / P3.widthSec) ** 2) / 2);
    for (let channel = 0; channel < valuesUv.length; channel++) {
      const [x, y, z] = this.artefactWeights[channel];
      valuesUv[channel] += MOVEMENT.artefactUvPerG * (x * joltG[0] + y * joltG[1] + z * joltG[2]);
      valuesUv[channel] +=
        blinkShare * BLINK.peaksUv[mirroredRow(channel)] + p3Share * P3.peaksUv[mirroredRow(channel)];
      if (this.contact[channel] > 0) continue;
      valuesUv[channel] += LOOSE_ELECTRODE.driftUv * this.looseDrifts[channel]();
      valuesUv[channel] += LOOSE_ELECTRODE.hissUv * whiteNoise(this.random);
    }
    const [x, y, z] = gravityDirection(orientation).map(
      (gravityG, axis) => gravityG + joltG[axis] + MOVEMENT.sensorNoiseG * whiteNoise(this.random),
    );
    this.sampleCount++;
    return { valuesUv, contact: this.contact, orientation, accelerationG: [x, y, z] };
  }

  private get timeSec(): number {
    return this.sampleCount / this.rateHz;
  }

  private followControls(): void {
    if (this.state.wandering) {
      const swing = (periodSec: number): number => 0.6 * Math.sin((2 * Math.PI * this.timeSec) / periodSec);
      const { valence, arousal } = WANDER_PERIODS_SEC;
      this.state = { ...this.state, valence: swing(valence), arousal: swing(arousal) };
    }
    const { state, body } = this;
    body.valence += FOLLOW.share * (state.valence - body.valence);
    body.arousal += FOLLOW.share * (state.arousal - body.arousal);
    body.movement += FOLLOW.share * (state.movement - body.movement);
    body.eyesClosedShare += FOLLOW.share * (Number(state.eyesClosed) - body.eyesClosedShare);
    this.brain.setMind(body);
    this.contact = EPOC_CHANNELS.map((name) => (state.badContacts.includes(name) ? 0 : 1));
  }

  private moveHead(): { orientation: Quaternion; joltG: number[] } {
    const { movement } = this.body;
    const swingRad = SWING.turnRad * Math.sin(2 * Math.PI * SWING.rateHz * this.timeSec);
    const [x, y, z] = this.turns.map(
      (turn, axis) =>
        ((movement + MOVEMENT.restingShare) * MOVEMENT.turnRad * turn() + (axis === this.swingAxis ? swingRad : 0)) / 2,
    );
    const norm = Math.hypot(1, x, y, z);
    return {
      orientation: [1 / norm, x / norm, y / norm, z / norm],
      joltG: this.jolts.map((jolt) => movement * MOVEMENT.joltG * jolt()),
    };
  }

  private blinkPauseSec(): number {
    return BLINK.leastPauseSec + 2 * (BLINK.meanPauseSec - BLINK.leastPauseSec) * this.random.uniform();
  }

  private blinkShare(): number {
    const phase = (this.timeSec - this.blinkSec) / BLINK.durationSec;
    if (phase >= 1) this.blinkSec = this.timeSec + this.blinkPauseSec();
    return phase < 0 || phase >= 1 || this.state.eyesClosed ? 0 : Math.sin(Math.PI * phase) ** 2;
  }
}
