import { Info } from "lucide-react";
import type { ReactNode } from "react";
import * as Aria from "react-aria-components";

/** A small button that opens a definition. It shows `text`, or else only an icon. */
export function Explain({
  title,
  text,
  children,
}: {
  title: string;
  text?: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <Aria.DialogTrigger>
      <Aria.Button className="live-explain" aria-label={text ? undefined : `About ${title}`}>
        {text}
        <Info aria-hidden />
      </Aria.Button>
      <Aria.Popover className="popover live-definition" offset={4}>
        <Aria.Dialog className="stack">
          <Aria.Heading slot="title">{title}</Aria.Heading>
          {children}
        </Aria.Dialog>
      </Aria.Popover>
    </Aria.DialogTrigger>
  );
}
