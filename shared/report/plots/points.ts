// Plots of one number against another.
import type { CurvePoint } from "../../methods/fitting/scores.ts";
import { type Element, element } from "../markup.ts";
import { areKnown, axis, bottomAxis, leftAxis, legend, line, plot, point, type Unit, WIDTH } from "./frame.ts";

const [LEFT, RIGHT, TOP] = [56, WIDTH - 18, 24];

type CurveLabels = { readonly x: string; readonly y: string; readonly baseline: string };

export function curvePlot(curve: readonly CurvePoint[], labels: CurveLabels, unit: Unit): Element {
  const bottom = 220;
  const points = curve.filter(({ value, baseline }) => areKnown(value, baseline));
  const x = axis(
    points.map((each) => each.x),
    LEFT,
    RIGHT,
    "count",
  );
  const y = axis(
    points.flatMap(({ value, baseline }) => [value, baseline]),
    bottom,
    TOP,
    unit,
  );
  const series = (key: "value" | "baseline", className: string): Element[] => [
    element("polyline", {
      class: `curve ${className}`,
      points: points.map((each) => `${x.at(each.x).toFixed(1)},${y.at(each[key]).toFixed(1)}`).join(" "),
    }),
    ...points.map((each) => point(x.at(each.x), y.at(each[key]), className, `${each.x}: ${each[key].toPrecision(3)}`)),
  ];
  return plot(
    `${labels.y} against ${labels.x.toLowerCase()}`,
    bottom + 40,
    legend(LEFT, labels.baseline),
    bottomAxis(x, TOP, bottom, labels.x),
    leftAxis(y, LEFT, RIGHT, labels.y),
    series("baseline", "baseline"),
    series("value", "model"),
  );
}

export type Prediction = { readonly actual: number; readonly predicted: number; readonly hint: string };

/** Both axes have one scale, so a perfect model lies on the diagonal and a useless one in a level band. */
export function predictionPlot(predictions: readonly Prediction[], target: string): Element {
  const [top, bottom] = [10, 282];
  const values = predictions.flatMap(({ actual, predicted }) => [actual, predicted]);
  const [x, y] = [axis(values, LEFT, RIGHT, "number"), axis(values, bottom, top, "number")];
  return plot(
    `Predicted against rated ${target} for ${predictions.length} trials`,
    bottom + 40,
    bottomAxis(x, top, bottom, `Rated ${target}`),
    leftAxis(y, LEFT, RIGHT, `Predicted ${target}`),
    line(LEFT, bottom, RIGHT, top, "guide"),
    predictions.map(
      ({ actual, predicted, hint }) =>
        areKnown(actual, predicted) && point(x.at(actual), y.at(predicted), "model faint", hint),
    ),
  );
}
