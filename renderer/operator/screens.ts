import {
  Activity,
  ChartColumn,
  ChartScatter,
  ClipboardList,
  FolderOpen,
  Funnel,
  ListOrdered,
  type LucideIcon,
  ScanSearch,
  Settings,
} from "lucide-react";
import type { ComponentType } from "react";
import type { ScreenName } from "../../shared/contract/screens.ts";
import { AnalysisScreen } from "../analysis/analysis-screen.tsx";
import { CleaningScreen } from "../cleaning/cleaning-screen.tsx";
import { LibraryScreen } from "../library/library-screen.tsx";
import { LiveScreen } from "../live/live-screen.tsx";
import { ProtocolsScreen } from "../protocols/protocols-screen.tsx";
import { ResultsScreen } from "../results/results-screen.tsx";
import { ReviewScreen } from "../review/review-screen.tsx";
import { SettingsScreen } from "../settings/settings-screen.tsx";
import { VisitScreen } from "../visit/visit-screen.tsx";

export const SCREENS: Record<ScreenName, { readonly icon: LucideIcon; readonly View: ComponentType }> = {
  live: { icon: Activity, View: LiveScreen },
  visit: { icon: ClipboardList, View: VisitScreen },
  library: { icon: FolderOpen, View: LibraryScreen },
  review: { icon: ScanSearch, View: ReviewScreen },
  cleaning: { icon: Funnel, View: CleaningScreen },
  results: { icon: ChartColumn, View: ResultsScreen },
  analysis: { icon: ChartScatter, View: AnalysisScreen },
  protocols: { icon: ListOrdered, View: ProtocolsScreen },
  settings: { icon: Settings, View: SettingsScreen },
};
