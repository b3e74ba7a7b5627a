import type { VNode } from "preact";
import { useContext, useEffect, useRef, useState } from "preact/hooks";
import { refine, usePlace } from "../place.js";
import { ServerContext } from "./server-context.js";

// Each control holds one parameter of the URL.

const TYPING_PAUSE_MS = 200;

export function Choice(props: { name: string; label: string; options: [value: string, label: string][] }): VNode {
  const { name, label, options } = props;
  const value = usePlace().query[name] ?? "";
  const known = options.some(([candidate]) => candidate === value);
  return (
    <select aria-label={label} value={value} onChange={(event) => refine({ [name]: event.currentTarget.value })}>
      {[...options, ...(known ? [] : [[value, value]])].map(([candidate, text]) => (
        <option key={candidate} value={candidate}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function NamespaceChoice(): VNode | null {
  const namespaces = useContext(ServerContext)?.namespaces ?? [];
  const chosen = usePlace().query.namespace;
  if (namespaces.length < 2 && !chosen) return null;
  const options = namespaces.map((namespace): [string, string] => [namespace, namespace]);
  return <Choice name="namespace" label="Namespace" options={[["", "All namespaces"], ...options]} />;
}

export function Search({ name, label }: { name: string; label: string }): VNode {
  const inUrl = usePlace().query[name] ?? "";
  const [draft, setDraft] = useState<string>();
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);
  const onInput = (text: string): void => {
    setDraft(text);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => {
      refine({ [name]: text });
      setDraft(undefined);
    }, TYPING_PAUSE_MS);
  };
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      maxLength={200}
      spellcheck={false}
      value={draft ?? inUrl}
      onInput={(event) => onInput(event.currentTarget.value)}
    />
  );
}

/** The URL holds an instant, so that a link means the same in every time zone. */
export function Moment({ name, label }: { name: string; label: string }): VNode {
  const instant = new Date(usePlace().query[name] ?? "");
  const shifted = instant.getTime() - instant.getTimezoneOffset() * 60_000;
  const local = Number.isNaN(shifted) ? "" : new Date(shifted).toISOString().slice(0, 16);
  const onChange = (text: string): void => refine({ [name]: text && new Date(text).toISOString() });
  return (
    <label class="inline">
      {label}
      <input
        type="datetime-local"
        max="9999-12-31T23:59"
        defaultValue={local}
        onChange={(event) => onChange(event.currentTarget.value)}
      />
    </label>
  );
}
