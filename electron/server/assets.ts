// The app's pages and the stimuli, as Fetch responses. The desktop's protocol and the web server both answer with these.
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { extname, join } from "node:path";
import { Readable } from "node:stream";
import type { Gateway } from "../host/shell.ts";
import { packageRoot } from "../platform/paths.ts";

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  // The control library adds a style element of its own.
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self'",
  "img-src 'self' blob: data:",
  "media-src 'self' blob:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

const PAGE_TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".woff2": "font/woff2",
  ".svg": "image/svg+xml",
};

/** No page or script is among these, so a stimulus can never run as part of the app. */
const MEDIA_TYPES: Readonly<Record<string, string>> = {
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".png": "image/png",
  ".gif": "image/gif",
  ".webp": "image/webp",
  ".avif": "image/avif",
  ".bmp": "image/bmp",
  ".svg": "image/svg+xml",
  ".mp4": "video/mp4",
  ".m4v": "video/mp4",
  ".mov": "video/mp4",
  ".webm": "video/webm",
  ".mkv": "video/webm",
  ".ogv": "video/ogg",
  ".mp3": "audio/mpeg",
  ".m4a": "audio/mp4",
  ".wav": "audio/wav",
  ".ogg": "audio/ogg",
  ".opus": "audio/ogg",
  ".flac": "audio/flac",
};

const notFound = (): Response => new Response("Not found.", { status: 404 });

/** `address` is relative to the app's root: empty for the page, `main.js`, or `media/<id>`. */
export async function respondWithAsset(gateway: Gateway, address: string, range?: string | null): Promise<Response> {
  if (address.startsWith("media/")) {
    const path = gateway.mediaPath(address.slice("media/".length));
    return path ? fileResponse(path, MEDIA_TYPES, "sandbox; default-src 'none'", range) : notFound();
  }
  const name = address || "index.html";
  if (!/^\w[\w.-]*$/.test(name)) return notFound();
  return fileResponse(join(packageRoot, "dist", "renderer", name), PAGE_TYPES, CONTENT_SECURITY_POLICY);
}

async function fileResponse(
  path: string,
  types: Readonly<Record<string, string>>,
  policy: string,
  range?: string | null,
): Promise<Response> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile()) return notFound();
  const headers = new Headers({
    "Content-Type": types[extname(path).toLowerCase()] ?? "application/octet-stream",
    "Content-Security-Policy": policy,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": types === PAGE_TYPES ? "no-cache" : "no-store",
    "Accept-Ranges": "bytes",
  });
  const part = requestedPart(range, stats.size);
  if (part && part.start > part.end) {
    return new Response(null, { status: 416, headers: { "Content-Range": `bytes */${stats.size}` } });
  }
  if (part) headers.set("Content-Range", `bytes ${part.start}-${part.end}/${stats.size}`);
  headers.set("Content-Length", String(part ? part.end - part.start + 1 : stats.size));
  const body = Readable.toWeb(createReadStream(path, part)) as ReadableStream;
  return new Response(body, { status: part ? 206 : 200, headers });
}

/** Video players seek with a Range header. Both ends are included. */
function requestedPart(
  range: string | null | undefined,
  byteCount: number,
): { start: number; end: number } | undefined {
  const [, from, to] = range?.match(/^bytes=(\d*)-(\d*)$/) ?? [];
  if (!from && !to) return undefined;
  if (!from) return { start: Math.max(0, byteCount - Number(to)), end: byteCount - 1 };
  return { start: Number(from), end: Math.min(to ? Number(to) : byteCount, byteCount - 1) };
}
