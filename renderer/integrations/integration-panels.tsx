import type { ReactNode } from "react";

export function IntegrationPanels(): ReactNode {
  return null;
}
