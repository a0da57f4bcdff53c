import "./protocols.css";
import { CircleHelp, Film, Music } from "lucide-react";
import type { ReactNode } from "react";
import type { Media } from "../../shared/protocols/screen.ts";

/** Stimuli may be distressing, and an operator sees them all day. They are blurred until the pointer is over them. */
export function Thumbnail({ media, blurred }: { media?: Media; blurred: boolean }): ReactNode {
  const Icon = media ? { video: Film, sound: Music, picture: null }[media.kind] : CircleHelp;
  return (
    <span className="protocol-thumbnail" data-blurred={blurred}>
      {Icon ? <Icon aria-hidden /> : <img src={media?.address} alt="" loading="lazy" />}
    </span>
  );
}
