import { spawn } from "node:child_process";
import { once } from "node:events";

export const STOPPED = process.platform === "win32" ? null : 0;

/** Starts a command that serves the app, and waits for the address that it prints. */
export async function served(command: string, args: string[], env: Record<string, string | undefined>) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  const exited = once(child, "close");
  let printed = "";
  const address = await new Promise<string>((resolve, reject) => {
    const read = (text: Buffer) => {
      printed += text;
      const found = printed.match(/http:\/\/127\.0\.0\.1:\d+\/\w+\//);
      if (found) resolve(found[0]);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    void exited.then(() => reject(new Error(`It ended without an address: ${printed}`)));
  });
  return {
    address,
    printed: () => printed,
    /** Resolves to the exit code. Windows has no SIGTERM, so the process is killed there and has none. */
    async stop() {
      child.kill("SIGTERM");
      return (await exited)[0];
    },
  };
}
