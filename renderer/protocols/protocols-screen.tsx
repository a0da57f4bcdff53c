import type { ReactNode } from "react";

export function ProtocolsScreen(): ReactNode {
  return null;
}
