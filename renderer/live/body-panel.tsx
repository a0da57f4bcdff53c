import type { ReactNode } from "react";
import { BODY_INDICES, BODY_QUALITIES, type BodyQuality } from "../../shared/core/body-indices.ts";
import { decimal } from "../../shared/core/figures.ts";
import { bodyInputs } from "../../shared/signal/body/body-signals.ts";
import { Badge } from "../ui/layout.tsx";
import { Explain } from "./explain.tsx";
import { useEstimates } from "./live-data.ts";
import { useCurrent, useStreams } from "./use-streams.ts";

const TONES: Partial<Record<BodyQuality, "good" | "neutral">> = { good: "good", settling: "neutral" };

function SignalValues({ signal, title }: { signal: "heart" | "skin"; title: string }): ReactNode {
  const latest = useEstimates().at(-1);
  const isCurrent = useCurrent();
  const quality = latest ? (isCurrent && latest.body?.[signal]) || "silent" : "settling";
  const { label, advice } = BODY_QUALITIES[quality];
  return (
    <div className="live-body-signal" data-signal={signal}>
      <div className="live-body-quality">
        <strong>{title}</strong>
        <Badge tone={TONES[quality] ?? "warning"}>{label}</Badge>
      </div>
      {advice ? (
        <p className="muted">{advice}</p>
      ) : (
        <dl>
          {BODY_INDICES.filter((index) => index.signal === signal).map(({ name, label, unit, definition }) => (
            <div key={name} className="live-body-value" data-index={name}>
              <dt>
                <Explain title={label} text={label}>
                  <p>{definition}</p>
                </Explain>
              </dt>
              <dd>
                <output aria-live="off">{decimal(latest?.indices?.[name] ?? Number.NaN, unit === "µS" ? 2 : 0)}</output>{" "}
                <span className="muted">{unit}</span>
              </dd>
            </div>
          ))}
        </dl>
      )}
    </div>
  );
}

/** Nothing, if the source has neither signal. */
export function BodyPanel(): ReactNode {
  const { beats, rate, skin } = bodyInputs(useStreams());
  if (!beats && !rate && !skin) return null;
  return (
    <section className="panel live-body-values" aria-label="Heart and skin">
      {(beats || rate) && <SignalValues signal="heart" title="Heart" />}
      {skin && <SignalValues signal="skin" title="Skin" />}
    </section>
  );
}
