import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { indices } from "../../shared/core/numbers.ts";
import { available, hasPython, peersRoot, projectRoot, pythonPath } from "./outside.ts";

const liblslPath = join(peersRoot, "lib", "liblsl.so");
export const hasLiblsl = hasPython && available("liblsl", existsSync(liblslPath));

const PORT_COUNT = 16;

/** The first of a run of loopback UDP ports that nothing else is using. */
async function freePorts(): Promise<number> {
  const sockets = indices(PORT_COUNT + 1).map(() => createSocket("udp4"));
  try {
    await once(sockets[0].bind(0, "127.0.0.1"), "listening");
    const first = sockets[0].address().port;
    for (const at of indices(PORT_COUNT)) await once(sockets[at + 1].bind(first + at + 1, "127.0.0.1"), "listening");
    return first;
  } catch {
    return freePorts();
  } finally {
    for (const socket of sockets) socket.close();
  }
}

/** The environment that keeps liblsl on loopback, on ports and in a session of its own. */
export async function loopbackLsl(folder: string) {
  const port = await freePorts();
  const lines = [
    ...["[ports]", "IPv6 = disable", `MulticastPort = ${port}`, `BasePort = ${port + 1}`, `PortRange = ${PORT_COUNT}`],
    ...["[multicast]", "ResolveScope = machine", "ListenAddress = 127.0.0.1", "MachineAddresses = {127.0.0.1}"],
    ...["[lab]", "KnownPeers = {127.0.0.1}", `SessionID = ${randomUUID()}`, "[log]", "level = -3"],
  ];
  const path = join(folder, "lsl_api.cfg");
  writeFileSync(path, lines.join("\n"));
  return { LSLAPICFG: path, CIRCUMPLEX_LIBLSL: liblslPath };
}

/** A separate Python program on LSL; see lsl_peer.py. */
export function lslPeer(...args: string[]) {
  const script = join(projectRoot, "test/conformance/lsl_peer.py");
  const child = spawn(pythonPath, [script, liblslPath, ...args], { stdio: ["pipe", "pipe", "inherit"] });
  const said = [];
  createInterface(child.stdout).on("line", (line) => said.push(JSON.parse(line)));
  return {
    said,
    tell: (line: string) => void child.stdin.write(`${line}\n`),
    kill: () => void child.kill("SIGKILL"),
    freeze: () => void child.kill("SIGSTOP"),
  };
}
