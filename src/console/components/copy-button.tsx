import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { CurlRequest } from "../text/curl.js";
import { curlCommand } from "../text/curl.js";
import { Icon } from "./icon.js";

async function copy(text: string): Promise<void> {
  if (isSecureContext) return navigator.clipboard.writeText(text);
  // Over plain HTTP there is no clipboard API, and an admin port is often reached that way.
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill, { once: true });
  if (!document.execCommand("copy")) throw new Error("The browser refused.");
}

export function CopyButton({ label, text, compact }: { label: string; text(): string; compact?: boolean }): VNode {
  const [outcome, setOutcome] = useState<"Copied" | "Could not copy">();
  const onClick = async (): Promise<void> => {
    setOutcome(
      await copy(text()).then(
        () => "Copied" as const,
        () => "Could not copy" as const,
      ),
    );
    setTimeout(() => setOutcome(undefined), 1500);
  };
  const icon = outcome === "Copied" ? "check" : "alert";
  return (
    <button type="button" class={compact ? "quiet" : "button"} title={compact ? label : undefined} onClick={onClick}>
      <Icon name={outcome ? icon : "copy"} />
      <span class={compact ? "spoken" : undefined}>{label}</span>
      <span class="spoken" role="status">
        {outcome}
      </span>
    </button>
  );
}

/** Left out where the body was cut short, since the command would send something else. */
export function CopyAsCurl(request: CurlRequest): VNode | null {
  return request.body?.truncated ? null : <CopyButton label="Copy as curl" text={() => curlCommand(request)} />;
}

export function Copyable({ text, what }: { text: string; what: string }): VNode {
  return (
    <span class="copyable">
      <code>{text}</code>
      <CopyButton label={`Copy the ${what}`} text={() => text} compact />
    </span>
  );
}
