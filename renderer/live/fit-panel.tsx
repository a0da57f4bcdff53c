import "./live.css";
import type { ReactNode } from "react";
import { channelNames } from "../../shared/core/stream.ts";
import { type Electrode, hintsFor, type Level } from "../../shared/quality/advice.ts";
import { contactQualityOf } from "../../shared/quality/contact.ts";
import { Panel } from "../ui/layout.tsx";
import { HeadMap, LevelShape, SignalFlag } from "./head-map.tsx";
import { useDeferredLiveData, useEstimates, useLiveData } from "./live-data.ts";
import { useCurrent, useStream } from "./use-streams.ts";

export function useElectrodes(): Electrode[] {
  const [eeg, contactStream] = [useStream("eeg"), useStream("contact")];
  const data = {
    contact: useDeferredLiveData("contact"),
    report: useDeferredLiveData("report"),
    estimates: useEstimates(),
  };
  const { contact, report, estimates } = useCurrent() ? data : { contact: null, report: null, estimates: [] };
  const graded = contactStream ? channelNames(contactStream) : [];
  return (eeg ? channelNames(eeg) : []).map((name, channel) => ({
    name,
    contact: contactQualityOf(contact?.[graded.indexOf(name)]),
    signal: report?.quality[channel] ?? "unknown",
    humUv: estimates.at(-1)?.humUv?.[name],
  }));
}

const Glyph = ({ children }: { children: ReactNode }): ReactNode => (
  <svg className="live-glyph" viewBox="-8 -8 16 16" aria-hidden="true">
    {children}
  </svg>
);

const LevelGlyph = ({ level }: { level: Level }): ReactNode => (
  <Glyph>
    <LevelShape level={level} radius={6} />
  </Glyph>
);

function Legend({ flagsSignal }: { flagsSignal?: boolean }): ReactNode {
  return (
    <ul className="live-legend live-legend-centred">
      {(["good", "fair", "bad"] as const).map((level) => (
        <li key={level}>
          <LevelGlyph level={level} /> {level}
        </li>
      ))}
      {flagsSignal && (
        <li>
          <Glyph>
            <SignalFlag x={0} y={0} />
          </Glyph>
          bad signal
        </li>
      )}
    </ul>
  );
}

function Hints({ electrodes }: { electrodes: readonly Electrode[] }): ReactNode {
  const [current, moving] = [useCurrent(), useLiveData(({ report }) => report?.moving ?? false)];
  const hints = hintsFor(electrodes, current && moving);
  const known = electrodes.some(({ signal }) => signal !== "unknown");
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it
    <ul className="live-hints" aria-label="Fitting hints" tabIndex={0}>
      {hints.length === 0 && <li className="muted">{known ? "No sensor needs attention." : "Waiting for signal."}</li>}
      {hints.map(({ names, level, text }) => (
        <li key={text}>
          <LevelGlyph level={level} />
          <span>
            <strong>{names.join(", ")}</strong> {text}
          </span>
        </li>
      ))}
    </ul>
  );
}

const goodCount = (electrodes: readonly Electrode[], of: "contact" | "signal"): string =>
  electrodes.every((electrode) => electrode[of] === "unknown")
    ? "not known"
    : `${electrodes.filter((electrode) => electrode[of] === "good").length} of ${electrodes.length} good`;

/** Two large heads, to be read from the participant's chair. */
export function FitPanel(): ReactNode {
  const electrodes = useElectrodes();
  const graded = useStream("contact") !== undefined;
  return (
    <Panel title="Fit" className="live-fit" actions={<Legend />}>
      <div className="live-fit-heads">
        <figure>
          <figcaption>
            <strong>Contact</strong> {graded ? goodCount(electrodes, "contact") : "not measured by this source"}
          </figcaption>
          <HeadMap electrodes={electrodes} shows="contact" />
        </figure>
        <figure>
          <figcaption>
            <strong>Signal</strong> {goodCount(electrodes, "signal")}
          </figcaption>
          <HeadMap electrodes={electrodes} shows="signal" />
        </figure>
      </div>
      <Hints electrodes={electrodes} />
    </Panel>
  );
}

/** One small head: contact where the source measures it, with bad signal flagged on top. */
export function ElectrodesPanel(): ReactNode {
  const electrodes = useElectrodes();
  const graded = useStream("contact") !== undefined;
  const shows = graded ? "contact" : "signal";
  const summary = (
    <span className="muted number">
      {graded ? "Contact" : "Signal"}: {goodCount(electrodes, shows)}
    </span>
  );
  return (
    <Panel title="Electrodes" className="live-electrodes" actions={summary}>
      <HeadMap electrodes={electrodes} shows={shows} flagsSignal={graded} />
      <Legend flagsSignal={graded} />
      <Hints electrodes={electrodes} />
    </Panel>
  );
}
