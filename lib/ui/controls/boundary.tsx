import { Component, type ReactNode } from "react";

interface BoundaryProps {
  fallback: ReactNode;
  /** When this changes, the children get another try. */
  attempt: unknown;
  children: ReactNode;
}

interface BoundaryState {
  hasFailed: boolean;
  attempt?: unknown;
}

/** Keeps an error in the app's own code from taking the chat down. */
export class Boundary extends Component<BoundaryProps, BoundaryState> {
  override state = { hasFailed: false };

  static getDerivedStateFromProps({ attempt }: BoundaryProps, state: BoundaryState): BoundaryState | null {
    return attempt === state.attempt ? null : { hasFailed: false, attempt };
  }

  static getDerivedStateFromError(): BoundaryState {
    return { hasFailed: true };
  }

  override componentDidCatch(error: unknown): void {
    console.error(error);
  }

  override render(): ReactNode {
    return this.state.hasFailed ? this.props.fallback : this.props.children;
  }
}
