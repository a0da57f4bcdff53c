import type { ReactNode } from "react";

export function VisitScreen(): ReactNode {
  return null;
}
