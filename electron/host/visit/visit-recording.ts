import { UserError } from "../../../shared/core/errors.ts";
import type { Visit } from "../../storage/library/library.ts";
import type { HostContext } from "../service.ts";
import type { RecordingService } from "../services/recording.ts";

export type RecordingPorts = Pick<HostContext, "acquisition"> & {
  readonly recording: Pick<RecordingService, "fileOf" | "start" | "saveMarker" | "stop">;
};

/** Which file a visit is going into. The operator may end it at any time, and a change of rate begins another. */
export class VisitRecording {
  private path: string | null = null;

  constructor(
    private readonly place: Visit,
    private readonly ports: RecordingPorts,
  ) {}

  /** True the first time that it is asked after the file has ended. */
  noticeEnd(): boolean {
    if (this.path === null || this.path === this.ports.recording.fileOf(this.place)) return false;
    this.path = null;
    return true;
  }

  /** Starts a recording if the visit has none. Resolves to whether its file is another than the last time. */
  async ensure(): Promise<boolean> {
    const { acquisition, recording } = this.ports;
    const { phase, status } = acquisition.state;
    if (phase !== "open" || status?.state !== "streaming") {
      throw new UserError("no-signal", {
        problem: "No signal is arriving.",
        remedy: "Check the headset, and go on when its traces move.",
      });
    }
    const path = recording.fileOf(this.place) ?? (await recording.start(this.place));
    const isNew = path !== this.path;
    this.path = path;
    return isNew;
  }

  stop(): Promise<void> {
    return this.ports.recording.stop(this.place);
  }
}
