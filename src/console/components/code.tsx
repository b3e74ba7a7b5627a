import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Body } from "../../admin/schemas/common.js";
import { saveAs } from "../data/api.js";
import { useAction } from "../data/use-action.js";
import { jsonTokens, type Token } from "../text/json-tokens.js";
import { CopyButton } from "./copy-button.js";
import { Icon } from "./icon.js";
import { Note } from "./page.js";

/** Past this, a span for each token would make the page crawl. */
const MOST_COLOURED_TOKENS = 20_000;

function coloured(tokens: Token[]): (VNode | string)[] | string {
  if (tokens.length > MOST_COLOURED_TOKENS) return tokens.map(({ text }) => text).join("");
  return tokens.map(({ kind, text }, index) =>
    kind === "plain" ? (
      text
    ) : (
      <span key={index} class={`json-${kind}`}>
        {text}
      </span>
    ),
  );
}

/** Any text, always as text. JSON is indented and coloured unless `raw`. */
export function Code({ text, raw }: { text: string; raw?: boolean }): VNode {
  const content = useMemo(() => {
    const tokens = raw ? undefined : jsonTokens(text);
    return tokens ? coloured(tokens) : text;
  }, [text, raw]);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <pre class={Array.isArray(content) ? "code indented" : "code"} tabIndex={0}>
      {content}
    </pre>
  );
}

interface Download {
  path: string;
  filename: string;
}

export function DownloadButton({ path, filename, label }: Download & { label: string }): VNode {
  const action = useAction();
  return (
    <>
      <button type="button" class="quiet" title={label} onClick={() => action.run(() => saveAs(path, filename))}>
        <Icon name="download" />
      </button>
      <Note note={action.note} />
    </>
  );
}

export function BodyView(props: { body: Body | null; title?: string; download?: Download }): VNode {
  const { body, title = "Body", download } = props;
  const [raw, setRaw] = useState(false);
  if (!body?.text) return <p class="part muted">No body</p>;
  const binary = body.encoding === "base64";
  return (
    <div class="part">
      <div class="part-head">
        <h3>
          {title} {binary && <span class="muted">binary, shown as base64</span>}{" "}
          {body.truncated && <span class="muted">only the beginning</span>}
        </h3>
        {/^\s*[[{]/.test(body.text) && (
          <button type="button" class="quiet" aria-pressed={raw} onClick={() => setRaw(!raw)}>
            Raw
          </button>
        )}
        <CopyButton label="Copy the text" text={() => body.text} compact />
        {download && <DownloadButton {...download} label="Download the body" />}
      </div>
      <Code text={body.text} raw={raw || binary} />
    </div>
  );
}

export function textBody(text: string | null): Body | null {
  return text === null ? null : { text, encoding: "utf8", truncated: false };
}
