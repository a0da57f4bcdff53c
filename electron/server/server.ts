import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { networkInterfaces } from "node:os";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { WebSocketServer } from "ws";
import type { Role } from "../../shared/contract/define.ts";
import { MAX_REQUEST_BYTES } from "../../shared/contract/messages.ts";
import { codeOf, toProblem, UserError } from "../../shared/core/errors.ts";
import type { Gateway, MonitorServer } from "../host/shell.ts";
import { Access } from "./access.ts";
import { respondWithAsset } from "./assets.ts";
import { socketTransport } from "./socket-transport.ts";
import { Uploads } from "./uploads.ts";

const LOOPBACK = "127.0.0.1";
const MAX_CONNECTION_COUNT = 128;

type ServerOptions = {
  readonly roles: readonly Role[];
  readonly port?: number;
  readonly otherMachines?: boolean;
};

interface WebServer {
  /** Where a role opens the app: this computer's address first. */
  addresses(role: Role): string[];
  close(): Promise<void>;
}

const networkAddresses = (): string[] =>
  Object.values(networkInterfaces())
    .flatMap((entries) => entries ?? [])
    .flatMap(({ family, internal, address }) => (family === "IPv4" && !internal ? address : []));

export async function startServer(
  gateway: Gateway,
  { roles, port = 0, otherMachines }: ServerOptions,
): Promise<WebServer> {
  const hostNames = [LOOPBACK, ...(otherMachines ? networkAddresses() : [])];
  const access = new Access(roles, [...hostNames, "localhost"]);
  const uploads = new Uploads();

  async function respond(request: IncomingMessage): Promise<Response> {
    const admitted = access.admit(request);
    if (!admitted)
      return new Response("Open the whole address that Circumplex gave you. It is new at every launch.", {
        status: 403,
      });
    const { role, address, query } = admitted;
    if (request.method === "POST" && address === "upload" && role === "operator") {
      return Response.json(
        gateway.grant(await uploads.receive(query.get("drop") ?? "", query.get("name") ?? "", request)),
      );
    }
    if (request.method !== "GET") return new Response("Not permitted.", { status: 405 });
    return respondWithAsset(gateway, address, request.headers.range);
  }

  const server = createServer((request, outgoing) => {
    respond(request)
      .catch((error) => Response.json(toProblem(error), { status: 400 }))
      .then((response) => write(response, outgoing))
      .catch(() => outgoing.destroy());
  });
  server.maxConnections = MAX_CONNECTION_COUNT;
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_REQUEST_BYTES });
  server.on("upgrade", (request, socket, head) => {
    socket.on("error", () => socket.destroy());
    const admitted = access.admit(request);
    if (admitted?.address !== "socket") socket.end("HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n");
    else
      sockets.handleUpgrade(request, socket, head, (opened) => gateway.connect(socketTransport(opened), admitted.role));
  });
  const boundPort = await listen(server, port, otherMachines ? "0.0.0.0" : LOOPBACK);

  return {
    addresses: (role) => hostNames.map((name) => `http://${name}:${boundPort}${access.rootPath(role)}`),
    async close() {
      for (const socket of sockets.clients) socket.terminate();
      server.close();
      server.closeAllConnections();
      await uploads.remove();
    },
  };
}

/** The remote monitor's server. It has a token for the viewer's role only, so it cannot run an operator's command. */
export async function serveMonitor(gateway: Gateway, otherMachines: boolean): Promise<MonitorServer> {
  const server = await startServer(gateway, { roles: ["viewer"], otherMachines });
  return { addresses: server.addresses("viewer"), close: server.close };
}

async function write(response: Response, outgoing: ServerResponse): Promise<void> {
  outgoing.writeHead(response.status, Object.fromEntries(response.headers));
  if (response.body) await pipeline(Readable.from(response.body), outgoing);
  else outgoing.end();
}

async function listen(server: Server, port: number, address: string): Promise<number> {
  try {
    await once(server.listen(port, address), "listening");
    return (server.address() as AddressInfo).port;
  } catch (cause) {
    const why = codeOf(cause) === "EADDRINUSE" ? "is in use by another program" : "is not open to this user";
    throw new UserError("port-unavailable", {
      problem: `Port ${port} ${why}.`,
      remedy: "Choose another port (--port).",
      cause,
    });
  }
}
