import { utilityProcess } from "electron";
import type { Launcher } from "../platform/process.ts";

export const launchUtility: Launcher = (path, env) => {
  const child = utilityProcess.fork(path, [], { serviceName: "Circumplex helper", ...(env && { env }) });
  return {
    send: (message) => child.postMessage(message),
    onMessage: (listener) => void child.on("message", listener),
    onExit: (listener) => void child.once("exit", listener),
    // A process that has not started yet cannot be killed.
    kill: () => void (child.pid === undefined ? child.once("spawn", () => child.kill()) : child.kill()),
  };
};
