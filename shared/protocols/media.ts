export type MediaKind = "picture" | "video" | "sound";

/** What Chromium decodes on every system. */
export const MEDIA_EXTENSIONS: Readonly<Record<MediaKind, readonly string[]>> = {
  picture: ["jpg", "jpeg", "png", "webp", "avif", "gif", "bmp", "svg"],
  video: ["mp4", "m4v", "mov", "webm"],
  sound: ["wav", "mp3", "m4a", "ogg", "opus", "flac"],
};

export function mediaKindOf(file: string): MediaKind | undefined {
  const extension = /\.([^./]+)$/.exec(file)?.[1].toLowerCase() ?? "";
  return (["picture", "video", "sound"] as const).find((kind) => MEDIA_EXTENSIONS[kind].includes(extension));
}

/** The file's name without folder or extension. */
export const stemOf = (file: string): string => file.replace(/^.*\//s, "").replace(/\.[^.]*$/, "");

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/**
 * Whether a path names something below its folder on every system. Windows drops a trailing dot or space,
 * and reads a colon as a drive or a stream, so those are refused as `..` is.
 */
export const staysInFolder = (path: string): boolean =>
  path.split("/").every((part) => part !== "" && !/[\\:\p{Cc}]|[. ]$/u.test(part) && !WINDOWS_DEVICE.test(part));
