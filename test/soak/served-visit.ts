// A visit in a `circumplex serve` process that can be killed, with both windows on its sockets.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { WebSocket } from "ws";
import { socketTransport } from "../../electron/server/socket-transport.ts";
import { testClient } from "../support/host.ts";
import { projectRoot } from "../support/outside.ts";
import { readXdfFile } from "../support/recorded-events.ts";
import { enrolAndFit, startSimulator, until, WHO } from "../support/visit.ts";

export async function windowAt(address: string) {
  const socket = new WebSocket(`${address.replace("http", "ws")}socket`);
  await once(socket, "open");
  return testClient(socketTransport(socket));
}

/** Begins the visit of the protocol `short`, or opens it again if an earlier process left it unfinished. */
export async function servedVisit(home: string) {
  const child = spawn(process.execPath, [join(projectRoot, "dist/cli.js"), "serve", "--json"], {
    env: { ...process.env, CIRCUMPLEX_HOME: home },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "close");
  const kill = async () => {
    child.kill("SIGKILL");
    await exited;
  };
  try {
    const { url, participantUrl } = JSON.parse(String((await once(child.stdout, "data"))[0]));
    const [operator, participant] = await Promise.all([url, participantUrl].map(windowAt));
    await startSimulator(operator);
    const [unfinished] = (await operator.call("visit.unfinished")).visits;
    if (unfinished) {
      await operator.call("visit.reopen", unfinished);
      await operator.call("visit.passGate", { overrideReason: "After a crash" });
    } else {
      await enrolAndFit(operator);
    }
    await until(() => operator.topics.visit?.gate.passed);
    const folder = join(operator.topics.library.folder, WHO.study, WHO.code, "visit-01");
    const readRun = (run: number) => readXdfFile(join(folder, `${WHO.code}_visit-01_run-${run}.xdf`));
    const runCount = readdirSync(folder).filter((name) => name.endsWith(".xdf")).length;
    return { operator, participant, unfinished, kill, readRun, readOwnRun: () => readRun(runCount) };
  } catch (error) {
    await kill();
    throw error;
  }
}
