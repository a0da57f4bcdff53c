import "./analysis.css";
import { History } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { navigate, useNavigation } from "../connection/navigation.ts";
import { Button } from "../ui/button.tsx";
import { Segmented } from "../ui/fields.tsx";
import { Screen } from "../ui/layout.tsx";
import { useAnalysisState } from "./analysis-state.ts";
import { ModelsView } from "./models-view.tsx";
import { ResultPane } from "./result-pane.tsx";
import { SetupPane } from "./setup-pane.tsx";

const VIEWS = [
  { id: "studies", label: "Studies" },
  { id: "models", label: "Models" },
] as const;

export function AnalysisScreen(): ReactNode {
  const { tab } = useAnalysisState();
  const { params } = useNavigation();
  useEffect(() => {
    if (params?.tab === "models") useAnalysisState.setState({ tab: "models" });
  }, [params]);
  const views = (
    <div className="row">
      <Button tone="quiet" icon={History} onPress={() => navigate("results", { tab: "saved" })}>
        Saved analyses
      </Button>
      <Segmented
        label="View"
        hideLabel
        options={VIEWS}
        value={tab}
        onChange={(id) => useAnalysisState.setState({ tab: id })}
      />
    </div>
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
