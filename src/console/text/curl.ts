import type { Body } from "../../admin/schemas/common.js";

export interface CurlRequest {
  method: string;
  url: string;
  headers: [name: string, value: string][];
  body: Body | null;
}

/** curl works these out itself. */
const FRAMING = new Set(["host", "content-length", "connection", "transfer-encoding", "expect", "accept-encoding"]);
/** Linux takes 128 KiB in one argument, and a character takes up to three bytes. */
const LONGEST_ARGUMENT = 40_000;

/** One word for a POSIX shell. A control character would act on the terminal that it is pasted into. */
function quoted(text: string): string {
  return `'${text.replace(/[^\P{Cc}\n]/gu, " ").replaceAll("'", "'\\''")}'`;
}

function base64Of({ text, encoding }: Body): string {
  if (encoding === "base64") return text;
  return btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(""));
}

/** A command that sends the same bytes. */
export function curlCommand({ method, url, headers, body }: CurlRequest): string {
  // With `-X HEAD`, curl waits for a body that never comes.
  const verb = method === "HEAD" && !body?.text ? "--head" : `-X ${quoted(method)}`;
  const lines = [`curl --globoff --path-as-is ${verb} --url ${quoted(url)}`];
  for (const [name, value] of headers)
    if (!FRAMING.has(name.toLowerCase())) lines.push(`-H ${quoted(value === "" ? `${name};` : `${name}: ${value}`)}`);
  if (!body?.text) return lines.join(" \\\n  ");

  // Or curl would call the body a form.
  if (!headers.some(([name]) => name.toLowerCase() === "content-type")) lines.push("-H 'content-type:'");
  const inline = body.encoding === "utf8" && body.text.length <= LONGEST_ARGUMENT && !/[^\P{Cc}\n]/u.test(body.text);
  const command = [...lines, inline ? `--data-raw ${quoted(body.text)}` : "--data-binary @-"].join(" \\\n  ");
  return inline ? command : `printf %s '${base64Of(body)}' | base64 -d | ${command}`;
}
