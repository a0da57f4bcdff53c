import type { ReactNode } from "react";

export function AnalysisScreen(): ReactNode {
  return null;
}
