import "./analysis.css";
import { type ReactNode, useEffect } from "react";
import { useNavigation } from "../connection/navigation.ts";
import { Segmented } from "../ui/fields.tsx";
import { Screen } from "../ui/layout.tsx";
import { ModelsView } from "./models-view.tsx";
import { ResultPane } from "./result-pane.tsx";
import { SetupPane } from "./setup-pane.tsx";
import { useWork } from "./work.ts";

const VIEWS = [
  { id: "studies", label: "Studies" },
  { id: "models", label: "Models" },
] as const;

export function AnalysisScreen(): ReactNode {
  const { tab } = useWork();
  const { params } = useNavigation();
  useEffect(() => {
    if (params?.tab === "models") useWork.setState({ tab: "models" });
  }, [params]);
  const views = (
    <Segmented label="View" hideLabel options={VIEWS} value={tab} onChange={(id) => useWork.setState({ tab: id })} />
  );
  return (
    <Screen title="Analysis" actions={views} className={tab === "studies" ? "analysis-studies" : ""}>
      {tab === "models" ? (
        <ModelsView />
      ) : (
        <>
          <SetupPane />
          <ResultPane />
        </>
      )}
    </Screen>
  );
}
