import "./sources.css";
import { type ComponentType, type ReactNode, useEffect } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";
import type { DeviceList } from "../../shared/devices/listing.ts";
import { useTopic } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { CortexCard } from "./cortex-card.tsx";
import { GeneratedCard } from "./generated-card.tsx";
import { HeadsetCard } from "./headset-card.tsx";
import { MindWaveCard } from "./mindwave-card.tsx";
import { ReplayCard } from "./replay-card.tsx";
import { SimulatorCard } from "./simulator-card.tsx";

const SEARCH_INTERVAL_MS = 1500;

/** The sources that have a card of their own. `receivers` are the Emotiv USB receivers that are plugged in. */
const CARDS: Record<string, ComponentType<{ source: SourceChoice; receivers: DeviceList | undefined }>> = {
  epoc: HeadsetCard,
  simulator: SimulatorCard,
  mindwave: MindWaveCard,
  cortex: CortexCard,
};

/** `children` come above the sources. */
export function SourceChooser({ children }: { children?: ReactNode }): ReactNode {
  const sources = useTopic("sources") ?? [];
  const { result: receivers, loading, reload } = useQuery("sources.list");
  useEffect(() => {
    const timer = loading ? undefined : setTimeout(reload, SEARCH_INTERVAL_MS);
    return () => clearTimeout(timer);
  }, [loading, reload]);
  function cardOf(source: SourceChoice): ReactNode {
    const Card = CARDS[source.name] ?? GeneratedCard;
    return <Card key={source.name} {...{ source, receivers }} />;
  }
  return (
    <div className="source-chooser">
      {children}
      <h2>Choose a source</h2>
      <div className="source-cards">
        {sources.filter(({ isMain }) => isMain).map(cardOf)}
        <ReplayCard />
      </div>
      <h2>Other equipment</h2>
      <div className="source-cards">{sources.filter(({ isMain }) => !isMain).map(cardOf)}</div>
    </div>
  );
}
