import { counted } from "../../core/figures.ts";
import type { Marker } from "../../core/stream.ts";
import type { ListedMarker } from "../emotiv/companions.ts";
import { interpolationWarning, MarkerTracker, noMarkerCells } from "../emotiv/markers.ts";
import type { Role } from "../roles.ts";
import type { Run } from "./blocks.ts";
import type { EdfHeader, EdfSignal } from "./header.ts";
import type { EdfLayout } from "./layout.ts";

const EVENT_ROLES: readonly Role["kind"][] = ["markerIndex", "marker", "hardwareMarker", "interpolated"];
const DETAIL_ROLES: readonly Role["kind"][] = ["markerType", "markerValue"];

/** Follows the signals in which Emotiv's files carry markers, interpolation and the packet counter, over one pass. */
export class EmotivEvents {
  private readonly tracker: MarkerTracker;
  private readonly signals: readonly (EdfSignal | undefined)[];
  private readonly counter: EdfSignal | undefined;
  private readonly samplesPerRecord: number;
  /**
   * The annotations' times in hundredths of a second. An EDF+ file may hold a marker as an annotation and in a signal.
   */
  private readonly annotatedTicks: ReadonlySet<number>;
  private lastCounter = Number.NaN;
  private skipCount = 0;
  private endSec = 0;

  constructor(
    private readonly header: EdfHeader,
    layout: EdfLayout,
    listed: readonly ListedMarker[],
    annotated: readonly Marker[],
  ) {
    this.samplesPerRecord = layout.groups[0].signals[0].samplesPerRecord;
    const signalOf = (kind: Role["kind"]): EdfSignal | undefined =>
      header.signals.find(
        (signal, index) => layout.roles[index].kind === kind && signal.samplesPerRecord === this.samplesPerRecord,
      );
    this.tracker = new MarkerTracker(listed);
    this.signals = [...EVENT_ROLES, ...DETAIL_ROLES].map(signalOf);
    this.counter = signalOf("counter");
    this.annotatedTicks = new Set(
      annotated.flatMap(({ timeSec }) => [-1, 0, 1].map((step) => Math.round(timeSec * 100) + step)),
    );
  }

  /** The markers that a run of records completes. */
  read(run: Run): Marker[] {
    const { decoder, firstRecord, recordCount, onsetSec } = run;
    const isQuiet = (signal?: EdfSignal): boolean => !signal || decoder.isZero(signal, firstRecord, recordCount);
    if (this.signals.slice(0, EVENT_ROLES.length).every(isQuiet)) this.tracker.push(onsetSec, noMarkerCells());
    else this.readSamples(run);
    this.countSkips(run);
    this.endSec = onsetSec + recordCount * this.header.recordSec;
    return this.withoutDuplicates(this.tracker.take());
  }

  finish(): Marker[] {
    return this.withoutDuplicates(this.tracker.finish(this.endSec));
  }

  warnings(): string[] {
    const { filledCount } = this.tracker;
    return [
      filledCount > 0 && interpolationWarning(filledCount),
      this.skipCount > 0 &&
        `The headset lost samples in ${counted(this.skipCount, "place")}. The file does not mark them, so later times may be slightly early. You can still analyse it.`,
    ].filter((warning) => warning !== false);
  }

  private readSamples({ decoder, firstRecord, recordCount, onsetSec }: Run): void {
    const [index, code, hardware, filled, type, value] = this.signals.map((signal) =>
      signal
        ? decoder.decode(signal, firstRecord, recordCount).slice()
        : new Float32Array(recordCount * this.samplesPerRecord),
    );
    const periodSec = this.header.recordSec / this.samplesPerRecord;
    const cells = noMarkerCells();
    for (let at = 0; at < index.length; at++) {
      cells.index = Math.round(index[at]);
      cells.type = Math.round(type[at]);
      cells.value = Math.round(value[at]);
      cells.code = Math.round(code[at]);
      cells.hardware = Math.round(hardware[at]);
      cells.filled = Math.round(filled[at]);
      this.tracker.push(onsetSec + at * periodSec, cells);
    }
  }

  private countSkips({ decoder, firstRecord, recordCount }: Run): void {
    if (!this.counter) return;
    const { skipCount, last } = decoder.followCounter(this.counter, firstRecord, recordCount, this.lastCounter);
    this.skipCount += skipCount;
    this.lastCounter = last;
  }

  private withoutDuplicates(markers: Marker[]): Marker[] {
    return markers.filter(
      ({ label, timeSec }) => label.startsWith("BAD") || !this.annotatedTicks.has(Math.round(timeSec * 100)),
    );
  }
}
