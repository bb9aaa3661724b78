import { type ReactNode, useEffect, useRef, useState } from "react";
import { fill } from "../../core/values/text.js";
import { useSurroundings } from "../surroundings.js";

/** A link that may be shown, since it leads to the web. */
export function webAddress(url: string): URL | undefined {
  return /^https?:\/\//i.test(url) && URL.canParse(url) ? new URL(url) : undefined;
}

/** An image from a person, a model or a tool. */
export function Picture({ source, alt }: { source: string | Blob; alt?: string }): ReactNode {
  const { labels, paintsImages } = useSurroundings();
  const [hasFailed, setFailed] = useState(false);
  const name = alt || labels.image;
  if (typeof source !== "string") return <Painted source={source} name={name} />;
  if (!source.startsWith("data:image/")) return <Remote key={source} source={source} name={name} />;
  if (paintsImages || hasFailed) return <Painted source={source} name={name} />;
  return <img src={source} alt={name} onError={() => setFailed(true)} />;
}

/** It loads only on a click: its address could carry the conversation to someone's server. */
function Remote({ source, name }: { source: string; name: string }): ReactNode {
  const { labels } = useSurroundings();
  const [state, setState] = useState<"asked" | "failed">();
  const host = webAddress(source)?.host;
  if (!host) return <span>[{name}]</span>;
  if (state === "asked") {
    return <img src={source} alt={name} referrerPolicy="no-referrer" onError={() => setState("failed")} />;
  }
  if (state === "failed") {
    return (
      <a href={source} target="_blank" rel="noopener noreferrer">
        {fill(labels.openImage, { host })}
      </a>
    );
  }
  return (
    <button
      type="button"
      title={source}
      onClick={(event) => {
        event.preventDefault(); // It may be inside a link.
        setState("asked");
      }}
    >
      {fill(labels.loadImage, { host })}
    </button>
  );
}

/** A canvas loads no address, so no Content Security Policy stands in its way. */
function Painted({ source, name }: { source: string | Blob; name: string }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [unreadable, setUnreadable] = useState<string | Blob>();
  useEffect(() => {
    let isWanted = true;
    bitmapOf(source).then(
      (bitmap) => {
        if (isWanted && canvas.current) {
          Object.assign(canvas.current, { width: bitmap.width, height: bitmap.height });
          canvas.current.getContext("2d")?.drawImage(bitmap, 0, 0);
        }
        bitmap.close();
      },
      () => setUnreadable(source),
    );
    return () => {
      isWanted = false;
    };
  }, [source]);
  return unreadable === source ? <span>[{name}]</span> : <canvas ref={canvas} role="img" aria-label={name} />;
}

async function bitmapOf(source: string | Blob): Promise<ImageBitmap> {
  if (typeof source !== "string") return createImageBitmap(source);
  const text = atob(source.slice(source.indexOf(",") + 1));
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return createImageBitmap(new Blob([bytes]));
}
