// What is drawn behind and over the EEG traces: gaps, artefacts, markers and the µV scale.
import type uPlot from "uplot";
import type { WindowReport } from "../../shared/pipelines/live/outputs.ts";
import { ANSWER_MARKER, FEEDBACK_MARKER } from "../../shared/protocols/markers.ts";
import type { Palette } from "../ui/palette.ts";
import { marks, traces } from "./live-data.ts";

const MOST_LABEL_CHARACTERS = 24;
/** A visit records these so often that they would bury the signal. */
const UNDRAWN_MARKERS: readonly string[] = [ANSWER_MARKER, FEEDBACK_MARKER];

export class TraceMarks {
  /** The host's time at the plot's right edge. */
  edgeSec = 0;

  constructor(
    private readonly palette: Palette,
    private readonly channels: readonly string[],
    private readonly rowUv: number,
  ) {}

  readonly drawBehind = (plot: uPlot): void =>
    this.clipped(plot, () => {
      const leftEdgeSec = this.edgeSec + (plot.scales.x.min ?? 0);
      for (const mark of marks) {
        if (mark.kind === "report" && mark.endSec > leftEdgeSec) this.artefacts(plot, mark);
        if (mark.kind !== "gap" || mark.streamId !== "eeg") continue;
        const endSec = mark.timeSec + mark.lostSampleCount * (traces.get("eeg")?.periodSec ?? 0);
        this.span(plot, mark.timeSec, endSec, this.palette.line, `${mark.lostSampleCount} lost`);
      }
    });

  readonly drawOver = (plot: uPlot): void => {
    this.drawMarkers(plot, true);
    this.scaleBar(plot);
  };

  drawMarkers(plot: uPlot, withLabels: boolean): void {
    const { ctx, bbox } = plot;
    this.clipped(plot, () => {
      ctx.fillStyle = this.palette.accent;
      let freeFromX = Number.NEGATIVE_INFINITY;
      for (const mark of marks) {
        if (mark.kind !== "marker" || UNDRAWN_MARKERS.includes(mark.label)) continue;
        const x = this.xOf(plot, mark.timeSec);
        if (x < bbox.left) continue;
        ctx.fillRect(x, bbox.top, devicePixelRatio, bbox.height);
        if (!withLabels || x < freeFromX) continue;
        const label = mark.label.slice(0, MOST_LABEL_CHARACTERS);
        ctx.fillText(label, x + 4, bbox.top + bbox.height - 12 * devicePixelRatio);
        freeFromX = x + 8 + ctx.measureText(label).width;
      }
    });
  }

  private artefacts(plot: uPlot, { startSec, endSec, artefacts }: WindowReport): void {
    const { ctx } = plot;
    const whole = artefacts.find(({ channels }) => channels.length === 0);
    if (whole)
      this.span(
        plot,
        startSec,
        endSec,
        this.palette[whole.cause === "rejected" ? "danger-soft" : "warning-soft"],
        whole.cause,
      );
    for (const { cause, channels } of artefacts) {
      ctx.fillStyle = this.palette[cause === "repaired" ? "accent-soft" : "warning-soft"];
      for (const channel of channels) {
        const row = this.channels.indexOf(channel);
        const [x, y] = [this.xOf(plot, startSec), plot.valToPos(0.5 - row, "y", true)];
        ctx.fillRect(x, y, this.xOf(plot, endSec) - x, plot.valToPos(-0.5 - row, "y", true) - y);
      }
    }
  }

  private span(plot: uPlot, startSec: number, endSec: number, colour: string, label: string): void {
    const { ctx, bbox } = plot;
    const x = this.xOf(plot, startSec);
    const width = Math.max(2, this.xOf(plot, endSec) - x);
    if (x + width < bbox.left) return;
    ctx.fillStyle = colour;
    ctx.fillRect(x, 0, width, bbox.top + bbox.height);
    ctx.fillStyle = this.palette["text-muted"];
    if (ctx.measureText(label).width < width) ctx.fillText(label, x + 2, 2);
  }

  private scaleBar(plot: uPlot): void {
    const { ctx, bbox } = plot;
    const row = 1 - this.channels.length;
    const [top, bottom] = [plot.valToPos(row + 0.5, "y", true), plot.valToPos(row - 0.5, "y", true)];
    const x = bbox.left + bbox.width + 6 * devicePixelRatio;
    ctx.save();
    this.setFont(ctx);
    ctx.fillStyle = this.palette.text;
    ctx.fillRect(x, top, 2 * devicePixelRatio, bottom - top);
    ctx.fillText(String(this.rowUv), x + 5 * devicePixelRatio, (top + bottom) / 2 - 11 * devicePixelRatio);
    ctx.fillText("µV", x + 5 * devicePixelRatio, (top + bottom) / 2 + devicePixelRatio);
    ctx.restore();
  }

  private xOf(plot: uPlot, timeSec: number): number {
    return Math.round(plot.valToPos(timeSec - this.edgeSec, "x", true));
  }

  private setFont(ctx: CanvasRenderingContext2D): void {
    ctx.font = `${10 * devicePixelRatio}px Inter, system-ui, sans-serif`;
    ctx.textAlign = "left";
    ctx.textBaseline = "top";
  }

  private clipped({ ctx, bbox }: uPlot, draw: () => void): void {
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, 0, bbox.width, bbox.top + bbox.height);
    ctx.clip();
    this.setFont(ctx);
    draw();
    ctx.restore();
  }
}
