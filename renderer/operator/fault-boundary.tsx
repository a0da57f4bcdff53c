import { Bug } from "lucide-react";
import { Component, type ReactNode } from "react";
import { messageOf } from "../../shared/core/errors.ts";
import { Button } from "../ui/button.tsx";
import { EmptyState } from "../ui/states.tsx";

type State = { readonly message: string | null };

/** Keeps a fault in one screen from taking the alarms and the recording bar with it. */
export class FaultBoundary extends Component<{ children: ReactNode }, State> {
  override state: State = { message: null };

  static getDerivedStateFromError(error: unknown): State {
    return { message: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.message === null) return this.props.children;
    const retry = <Button onPress={() => this.setState({ message: null })}>Try again</Button>;
    return (
      <EmptyState icon={Bug} title="Something went wrong on this screen" actions={retry}>
        Recording is not affected. {this.state.message}
      </EmptyState>
    );
  }
}
