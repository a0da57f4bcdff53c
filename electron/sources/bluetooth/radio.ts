import { createBirpc } from "birpc";
import type { Problem } from "../../../shared/core/errors.ts";
import { linkFailed } from "../../../shared/devices/bluetooth/problems.ts";
import { startProcess } from "../../platform/process.ts";
import type { RadioCalls, RadioEvents } from "./messages.ts";

/** The longest that a call may take. Connecting to a device that has gone would otherwise wait for ever. */
const CALL_LIMIT_MS = 20_000;

export type Radio = {
  readonly calls: RadioCalls;
  close(): void;
};

export type OpenRadio = (events: RadioEvents) => Radio;

/** Starts the process that holds the radio. Its crash counts as a failed link. */
export const openRadio: OpenRadio = (events) => {
  const child = startProcess<unknown, unknown>("bluetooth");
  const calls = createBirpc<RadioCalls, RadioEvents>(events, {
    post: child.send,
    on: child.onMessage,
    timeout: CALL_LIMIT_MS,
    onTimeoutError() {
      throw new Error("there was no answer");
    },
  });
  const crashed: Problem = linkFailed("the Bluetooth process ended");
  child.onExit(() => {
    events.failed(crashed);
    calls.$close();
  });
  return {
    calls,
    close() {
      calls.$close();
      child.kill();
    },
  };
};
