import type * as z from "zod";
import type { ReadOptions } from "../../shared/core/recording.ts";
import type { Source } from "../../shared/core/source.ts";
import type { Device, SourceDescription } from "../../shared/devices/listing.ts";
import type { SimulatorControls } from "../../shared/devices/simulator/state.ts";
import type { RememberedDevices } from "./bluetooth/remembered.ts";
import type { CortexSettings } from "./cortex/settings.ts";

/** What every source is given beside its own options: the common flags, or the app's settings. */
export type SourceSettings = {
  /** For a simulation or replay: a multiple of real time. At infinity, events are made as they are asked for. */
  readonly speed?: number;
  readonly seed?: number;
  /** For a replay of a file that does not describe itself. */
  readonly read?: ReadOptions;
  /** Without these two, the environment variables are read. */
  readonly cortex?: () => CortexSettings;
  readonly liblslPath?: string;
  readonly remembered?: RememberedDevices;
};

export interface LiveSource extends Source {
  readonly simulator?: SimulatorControls;
  /** The present time on the clock that stamps the samples, where that may run at another speed than the host's. */
  clockSec?(): number | undefined;
}

/** One kind of source. The command line's help and flags, the host's checks and the source chooser come from it. */
export interface SourceType<Options extends z.ZodObject = z.ZodObject> extends SourceDescription {
  /** Each option with a label gets a flag and a form field; see shared/core/option-fields.ts. */
  readonly options?: Options;
  /** `argument` is what follows the colon in `name:argument`. */
  create(argument: string | undefined, options: SourceSettings & z.output<Options>): LiveSource;
  /** The devices that are there to be opened. */
  list?(settings: SourceSettings): Promise<Omit<Device, "kind">[]>;
}
