import type { ReadOptions } from "../../shared/core/recording.ts";
import type { Source } from "../../shared/core/source.ts";
import type { SimulatorControls } from "../../shared/devices/simulator/state.ts";
import type { CortexSettings } from "./cortex/settings.ts";

export type SourceOptions = {
  /** For the simulator and replays: a multiple of real time. At infinity, events are made as they are asked for. */
  readonly speed?: number;
  /** For the simulator. */
  readonly seed?: number;
  readonly rateHz?: number;
  /** For a replay of a file that does not describe itself. */
  readonly read?: ReadOptions;
  /** Without these two, the environment is asked. */
  readonly cortex?: () => CortexSettings;
  readonly liblslPath?: string;
};

export interface LiveSource extends Source {
  readonly simulator?: SimulatorControls;
  /** "Now" on the clock that stamps the samples, where that may run at another speed than the host's. */
  clockSec?(): number | undefined;
}
