// A stand-in for Emotiv's Cortex service that follows its documented messages, on a port of its own.
import { execFileSync } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { WebSocketServer } from "ws";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";

export const CREDENTIALS = { clientId: "lab-client", clientSecret: "a-very-secret-value" };

/** A root, and a certificate for localhost that it signed. */
export function makeCertificates(folder: string) {
  // Only options that macOS's LibreSSL has too.
  const openssl = (call: string) => execFileSync("openssl", call.split(" "), { cwd: folder, stdio: "ignore" });
  const newKey = (name: string) => `-newkey rsa:2048 -sha256 -nodes -keyout ${name}.key -subj /CN=${name}`;
  const sections = "[req]\ndistinguished_name=req\n[root]\nbasicConstraints=critical,CA:true\n";
  writeFileSync(join(folder, "openssl.cnf"), `${sections}[server]\nsubjectAltName=DNS:localhost\n`);
  openssl(`req -x509 ${newKey("root")} -config openssl.cnf -extensions root -out root.pem`);
  openssl(`req -new ${newKey("localhost")} -config openssl.cnf -out localhost.csr`);
  const signer = "-CA root.pem -CAkey root.key -set_serial 1";
  openssl(`x509 -req -in localhost.csr ${signer} -sha256 -extfile openssl.cnf -extensions server -out localhost.pem`);
  const cert = readFileSync(join(folder, "localhost.pem"));
  const key = readFileSync(join(folder, "localhost.key"));
  return { cert, key, caPath: join(folder, "root.pem"), fingerprint: new X509Certificate(cert).fingerprint256 };
}

const COLUMNS = {
  eeg: ["COUNTER", "INTERPOLATED", ...EPOC_CHANNELS, "RAW_CQ", "MARKER_HARDWARE", "MARKERS"],
  mot: ["COUNTER_MEMS", "INTERPOLATED_MEMS", "Q0", "Q1", "Q2", "Q3", "ACCX", "ACCY", "ACCZ", "MAGX", "MAGY", "MAGZ"],
  dev: ["Battery", "Signal", [...EPOC_CHANNELS, "OVERALL"], "BatteryPercent"],
  eq: ["batteryPercent", "overall", "sampleRateQuality", ...EPOC_CHANNELS],
};

export async function startCortex({ cert, key }: { cert: Buffer; key: Buffer }) {
  const state = {
    loggedIn: true,
    approved: true,
    headsetStatus: "connected",
    /** Listed before the usual headset, and like it except for these fields. */
    otherHeadsets: [] as object[],
    activationCount: 9,
    /** Errors to answer with, once each, by method. */
    errors: {} as Record<string, { code: number; message: string }[]>,
    refusedStreams: [] as string[],
    sessionCount: 0,
    calls: [] as { method: string; params: Record<string, unknown> }[],
  };
  const settings = { eegRate: 128, eegRes: 16, memsRate: 32, memsRes: 16, mode: "EPOCPLUS" };
  const headset = () => ({
    id: "EPOCX-E50202E9",
    status: state.headsetStatus,
    firmware: "720",
    sensors: EPOC_CHANNELS,
    settings,
  });
  const methods = {
    getUserLogin: () => (state.loggedIn ? [{ username: "lab" }] : []),
    requestAccess: () => ({ accessGranted: state.approved }),
    hasAccessRight: () => ({ accessGranted: state.approved }),
    authorize({ clientSecret, debit = 0 }) {
      if (clientSecret !== CREDENTIALS.clientSecret) throw { code: -32021, message: `Invalid secret ${clientSecret}.` };
      state.activationCount += debit;
      return { cortexToken: "token-1234" };
    },
    queryHeadsets: () => [
      ...state.otherHeadsets.map((other) => ({ ...headset(), ...other })),
      ...(state.headsetStatus === "absent" ? [] : [headset()]),
    ],
    controlDevice({ command }) {
      state.headsetStatus = command === "refresh" ? "discovered" : "connected";
      return { command };
    },
    createSession({ headset: id }) {
      if (id === headset().id && state.headsetStatus !== "connected")
        throw { code: -32004, message: "Headset unavailable." };
      if (state.activationCount === 0) throw { code: -32019, message: "Session limit reached." };
      state.activationCount--;
      return { id: `session-${++state.sessionCount}`, status: "activated" };
    },
    subscribe: ({ streams, session: sid }) => ({
      success: streams
        .filter((name) => !state.refusedStreams.includes(name))
        .map((streamName) => ({ streamName, cols: COLUMNS[streamName], sid })),
      failure: state.refusedStreams.map((streamName) => ({ streamName, code: -32016, message: "Stream unavailable." })),
    }),
    unsubscribe: () => ({}),
    updateSession: () => ({ status: "closed" }),
  };
  const server = createServer({ cert, key });
  const sockets = new WebSocketServer({ server }).on("connection", (socket) =>
    socket
      .on("error", () => {})
      .on("message", (text) => {
        const { id, method, params } = JSON.parse(String(text));
        state.calls.push({ method, params });
        try {
          if (state.errors[method]?.length) throw state.errors[method].shift();
          socket.send(JSON.stringify({ jsonrpc: "2.0", id, result: methods[method](params) }));
        } catch (error) {
          socket.send(JSON.stringify({ jsonrpc: "2.0", id, error }));
        }
      }),
  );
  await once(server.listen(0, "localhost"), "listening");
  const sendText = (text: string) => {
    for (const socket of sockets.clients) socket.send(text);
  };
  const send = (message: object) =>
    sendText(JSON.stringify({ sid: `session-${state.sessionCount}`, time: 1.7e9, ...message }));
  const hangUp = () => {
    for (const socket of sockets.clients) socket.terminate();
  };
  return Object.assign(state, {
    port: (server.address() as AddressInfo).port,
    send,
    sendText,
    hangUp,
    countOf: (method: string) => state.calls.filter((call) => call.method === method).length,
    /** The first electrode reads 4000 µV plus the index. */
    sendEeg(index: number, { interpolated = 0, markers = [] as object[], time = 1.7e9 } = {}) {
      send({
        time,
        eeg: [index % 128, interpolated, ...EPOC_CHANNELS.map((_, at) => (at ? 4200 : 4000 + index)), 0, 0, markers],
      });
    },
    close() {
      hangUp();
      server.close();
    },
  });
}
