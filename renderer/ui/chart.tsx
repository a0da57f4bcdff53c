import "./chart.css";
import { type ReactNode, useEffect, useRef } from "react";
import uPlot from "uplot";
import { type Palette, usePalette } from "./palette.ts";

export const CHART_FONT = "11px Inter, system-ui, sans-serif";

export type ChartOptions = Omit<uPlot.Options, "width" | "height">;

/** An axis in the theme's colours. */
export const themedAxis = (palette: Palette, axis: uPlot.Axis = {}): uPlot.Axis => ({
  stroke: palette["text-muted"],
  font: CHART_FONT,
  labelFont: CHART_FONT,
  grid: { stroke: palette.line, width: 1 },
  ticks: { show: false },
  gap: 4,
  ...axis,
});

type ChartProps = {
  /** For screen readers. */
  readonly label: string;
  /** Memoise it: the plot is made anew when this function or the theme changes. */
  options(palette: Palette): ChartOptions;
  /** Gives each new plot its data, and may return a clean-up function. Memoise it. */
  attach(plot: uPlot): (() => void) | undefined;
};

/** A uPlot that fills the flexible space it is given. */
export function Chart({ label, options, attach }: ChartProps): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const palette = usePalette();
  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const size = (): { width: number; height: number } => ({
      width: element.clientWidth,
      height: element.clientHeight,
    });
    const made = options(palette);
    const empty = made.series.map(() => new Float64Array());
    const plot = new uPlot({ legend: { show: false }, cursor: { show: false }, ...made, ...size() }, empty, element);
    const observer = new ResizeObserver(() => plot.setSize(size()));
    observer.observe(element);
    const detach = attach(plot);
    return () => {
      detach?.();
      observer.disconnect();
      plot.destroy();
    };
  }, [options, attach, palette]);
  return <div ref={box} className="chart" role="img" aria-label={label} />;
}
