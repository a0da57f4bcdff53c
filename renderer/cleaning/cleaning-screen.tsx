import type { ReactNode } from "react";

export function CleaningScreen(): ReactNode {
  return null;
}
