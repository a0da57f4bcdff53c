import { Armchair } from "lucide-react";
import type { ReactNode } from "react";
import { decimal } from "../../shared/core/figures.ts";
import { ACTIVATION, REST_SEC, type RestStatus } from "../../shared/core/indices.ts";
import { clamp } from "../../shared/core/numbers.ts";
import { VALIDATION_LABELS } from "../../shared/evaluation/validation-status.ts";
import { call, useConnection, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { Panel } from "../ui/layout.tsx";
import { ProgressBar } from "../ui/states.tsx";
import { Explain } from "./explain.tsx";
import { useEstimates } from "./live-data.ts";
import { DISPLAY_SMOOTHING_SEC, smoothedValues } from "./smoothing.ts";
import { useCurrent } from "./use-streams.ts";

/** The gauge and the timeline end at this many standard deviations. */
export const ACTIVATION_LIMIT = 6;
/** Most seconds of rest lie within this many. */
const REST_RANGE = 2;
const TRAIL_COUNT = 10;

const REST_SOURCES: Readonly<Record<RestStatus["origin"], string>> = {
  start: "The first 30 s count as rest. To redo it, press Measure rest.",
  guided: "Compared with the rest that you measured.",
  baseline: "Compared with the visit's eyes-open baseline.",
  file: "Compared with a recorded rest.",
};

async function measureRest(): Promise<void> {
  const text = (
    <>
      <p>Check that the electrodes are good. Then read this to the participant:</p>
      <blockquote className="live-instruction">
        “Sit comfortably and keep your head still. Keep your eyes open and rest them on one spot. Let your jaw relax,
        and do not talk. This takes about {REST_SEC} seconds.”
      </blockquote>
      <p>
        Activation is then measured from this rest. Do this again for each new person, and after moving the headset.
      </p>
    </>
  );
  if (await confirm({ title: "Measure rest", text, action: "Start" })) await call("live.measureRest");
}

const yOf = (value: number): number => (-clamp(value, -ACTIVATION_LIMIT, ACTIVATION_LIMIT) * 96) / ACTIVATION_LIMIT;

/** `trail` is oldest first, and ends with the present value if there is one. */
function Gauge({ trail, value }: { trail: readonly (number | null)[]; value: number | null }): ReactNode {
  return (
    <svg className="live-gauge" viewBox="-26 -106 62 212" aria-hidden="true">
      <rect className="live-plane-ground" x={0} y={-102} width={34} height={204} rx={4} />
      <rect className="live-gauge-rest" x={0} y={yOf(REST_RANGE)} width={34} height={-2 * yOf(REST_RANGE)} />
      {[-6, -4, -2, 0, 2, 4, 6].map((tick) => (
        <text key={tick} className="live-plane-words" x={-4} y={yOf(tick) + 3} textAnchor="end">
          {tick === 0 ? "rest" : signed(tick, 0)}
        </text>
      ))}
      <path className="live-plane-grid" d="M0 0h34" />
      {trail.map(
        (past, age) =>
          past !== null && (
            <circle
              // biome-ignore lint/suspicious/noArrayIndexKey: a dot stands for an age
              key={age}
              className="live-plane-past"
              cx={17}
              cy={yOf(past)}
              r={3}
              opacity={(0.5 * age) / TRAIL_COUNT}
            />
          ),
      )}
      {value !== null && (
        <circle className="live-plane-now" r={8} style={{ transform: `translate(17px, ${yOf(value)}px)` }} />
      )}
    </svg>
  );
}

const signed = (value: number, digitCount: number): string =>
  `${Number(value.toFixed(digitCount)) > 0 ? "+" : ""}${decimal(value, digitCount)}`;

const inWords = (value: number): string =>
  Math.abs(value) <= REST_RANGE ? "Like rest" : value > 0 ? "Above rest" : "Below rest";

function RestProgress({ rest, stalled }: { rest: RestStatus; stalled: boolean }): ReactNode {
  return (
    <div className="live-rest">
      <strong>Measuring rest</strong>
      <ProgressBar label="Usable rest so far" doneShare={Math.min(1, rest.usableSec / rest.wantedSec)} />
      <span className="muted number">
        {rest.usableSec} of {Math.round(rest.wantedSec)} s
      </span>
      <span className="muted">{stalled ? "Waiting for usable signal." : "They should sit still, with eyes open."}</span>
    </div>
  );
}

export function ActivationPanel(): ReactNode {
  const estimates = useEstimates();
  const current = useCurrent();
  const isOperator = useConnection().welcome?.role === "operator";
  const simulated = useTopic("live", (live) => live?.origin?.simulated);
  const latest = estimates.at(-1);
  const rest = latest?.rest;
  const trail = smoothedValues(estimates, ({ activation }) => activation).slice(-TRAIL_COUNT);
  const value = current ? (trail.at(-1) ?? null) : null;
  const action = isOperator && (
    <Button icon={Armchair} isDisabled={!current || !rest} onPress={measureRest}>
      Measure rest
    </Button>
  );
  const note = !latest
    ? "Waiting for signal."
    : rest
      ? rest.state === "measuring" && rest.origin !== "start"
        ? "Activation will be compared with this rest."
        : REST_SOURCES[rest.origin]
      : "Activation needs four electrodes or more, sampled at 90 Hz or faster.";
  return (
    <Panel title="Activation" className="live-activation" actions={action}>
      <div className="live-activation-row">
        <Gauge trail={trail} value={value} />
        {rest?.state === "measuring" ? (
          <RestProgress rest={rest} stalled={!current || latest?.artefact === "unusable"} />
        ) : (
          <p className="live-activation-value" data-index="activation">
            <output aria-live="off">{value === null ? "–" : signed(value, 1)}</output>
            <span className="muted">SD from rest</span>
            <strong>{value !== null ? inWords(value) : rest && "No usable signal"}</strong>
          </p>
        )}
      </div>
      <Explain title="Activation" text={simulated ? "Simulated signal" : VALIDATION_LABELS["other-people"]}>
        <p>{ACTIVATION.definition}</p>
        <p>{ACTIVATION.evidence}</p>
        <p>
          The screen averages over about {DISPLAY_SMOOTHING_SEC} s more. The shaded band is the usual range at rest.
        </p>
      </Explain>
      <p className="live-caveat muted">{note}</p>
    </Panel>
  );
}
