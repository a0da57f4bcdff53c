import type { ReactNode } from "react";

export function SourceControls(): ReactNode {
  return null;
}
