import "./sources.css";
import { type ReactNode, useEffect } from "react";
import { useQuery } from "../connection/use-query.ts";
import { CortexCard } from "./cortex-card.tsx";
import { HeadsetCard } from "./headset-card.tsx";
import { LslCard } from "./lsl-card.tsx";
import { MindWaveCard } from "./mindwave-card.tsx";
import { ReplayCard } from "./replay-card.tsx";
import { SimulatorCard } from "./simulator-card.tsx";

const SEARCH_INTERVAL_MS = 1500;

export function SourceChooser(): ReactNode {
  const { result: list, loading, reload } = useQuery("sources.list");
  useEffect(() => {
    const timer = loading ? undefined : setTimeout(reload, SEARCH_INTERVAL_MS);
    return () => clearTimeout(timer);
  }, [loading, reload]);
  return (
    <div className="source-chooser">
      <h2>Choose a source</h2>
      <div className="source-cards">
        <HeadsetCard list={list} />
        <SimulatorCard isSuggested={!list?.devices.some(({ kind }) => kind === "epoc")} />
        <ReplayCard />
      </div>
      <h2>Other equipment</h2>
      <div className="source-cards">
        <MindWaveCard />
        <CortexCard />
        <LslCard />
      </div>
    </div>
  );
}
