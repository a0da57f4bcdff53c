// Blocks system sleep without Electron, through the program that each system has for it.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";

/** 0x80000001 is ES_CONTINUOUS | ES_SYSTEM_REQUIRED. */
const WINDOWS_SCRIPT = [
  `$signature = '[DllImport("kernel32.dll")] public static extern uint SetThreadExecutionState(uint flags);'`,
  "(Add-Type -MemberDefinition $signature -Name Power -PassThru)::SetThreadExecutionState([uint32]2147483649)",
  "[Console]::In.ReadToEnd()",
].join("; ");

/** Each command holds the block until its input closes, so the block also ends if this process is killed. */
function blockingCommand(): string[] | undefined {
  if (process.platform === "darwin") return ["caffeinate", "-i", "cat"];
  if (process.platform === "win32") {
    return ["powershell", "-NoProfile", "-EncodedCommand", Buffer.from(WINDOWS_SCRIPT, "utf16le").toString("base64")];
  }
  if (!existsSync("/run/systemd/system") && !process.env.DBUS_SYSTEM_BUS_ADDRESS) return undefined;
  return ["systemd-inhibit", "--what=idle:sleep", "--who=Circumplex", "--why=Recording", "cat"];
}

/** Keeps the computer awake until the returned function is called. Calls `onRefused` if the system will not. */
export function keepAwake(onRefused: () => void): () => void {
  const [program, ...args] = blockingCommand() ?? [];
  if (!program) {
    onRefused();
    return () => {};
  }
  const child = spawn(program, args, { stdio: ["pipe", "ignore", "ignore"], windowsHide: true });
  // A program that cannot start also closes, with a negative code. One that Ctrl-C ends has no code.
  child.on("error", () => {}).once("close", (code) => code && onRefused());
  child.stdin.on("error", () => {});
  child.unref();
  return () => void child.stdin.end();
}
