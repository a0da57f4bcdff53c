import { useCallback, useEffect, useState } from "react";
import type { CallArguments } from "../../shared/contract/client.ts";
import type { CommandInput, CommandName, CommandResult } from "../../shared/contract/index.ts";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import { call } from "./host.ts";

type Query<Result> = {
  /** The last result, which stays while the next one loads. */
  readonly result?: Result;
  readonly problem?: Problem;
  readonly loading: boolean;
  reload(): void;
};

/** Calls a command whenever its input changes, and ignores replies that come too late. A null input asks nothing. */
export function useQuery<Name extends CommandName>(
  name: Name,
  input?: CommandInput<Name> | null,
): Query<CommandResult<Name>> {
  const [state, setState] = useState<Omit<Query<CommandResult<Name>>, "reload">>({ loading: input !== null });
  const [attempt, setAttempt] = useState(0);
  const key = JSON.stringify({ input, attempt });
  useEffect(() => {
    const asked = JSON.parse(key).input;
    if (asked === null) return setState({ loading: false });
    let wanted = true;
    setState(({ result }) => ({ result, loading: true }));
    call(name, ...([asked] as CallArguments<Name>)).then(
      (result) => wanted && setState({ result, loading: false }),
      (error) => wanted && setState({ problem: toProblem(error), loading: false }),
    );
    return () => {
      wanted = false;
    };
  }, [name, key]);
  return { ...state, reload: useCallback(() => setAttempt((count) => count + 1), []) };
}
