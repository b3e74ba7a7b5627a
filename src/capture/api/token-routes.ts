import type { Bin, Bins } from "../../store/bins/bins.js";
import { invalid } from "../api-error.js";
import type { BinReader } from "../bin-reader.js";
import { readChoice, readPaging } from "../paging.js";
import { json, type Reply } from "../replies.js";
import { timestamp } from "../timestamp.js";
import { keyNeeded } from "./gatekeeper.js";
import type { Call, TokenCall, TokenRoute } from "./route.js";
import { applyInput, REPLACED } from "./token-fields.js";
import { toTokenRecord } from "./token-record.js";
import { requireUndeclared, type Tokens } from "./tokens.js";

export function tokenRoutes(tokens: Tokens, bins: Bins): TokenRoute[] {
  const update = async ({ bin, input }: TokenCall): Promise<Reply> => {
    if (typeof input.password === "string") throw invalid("password", "is set with PUT /token/<id>/password");
    // What is omitted of a declared token is the manifest's to say, so nothing of it is reset.
    const fields = bin.owner === undefined ? { ...REPLACED, ...input } : input;
    return json(toTokenRecord(await tokens.change(bin, (settings) => applyInput(settings, fields))));
  };
  const remove = async ({ bin }: TokenCall): Promise<Reply> => {
    requireUndeclared(bin);
    await bins.delete(bin.uuid);
    return { status: 204 };
  };
  const setPassword = async ({ bin, input }: TokenCall): Promise<Reply> => {
    requireUndeclared(bin);
    const passwordHash = await tokens.hash(input.password);
    return json(toTokenRecord(await tokens.change(bin, (settings) => ({ ...settings, passwordHash }))));
  };
  const setAlias = async ({ bin, input: { alias } }: TokenCall): Promise<Reply> => {
    if (alias === undefined) throw invalid("alias", "is missing: give a name, or null for none");
    return json(toTokenRecord(await tokens.change(bin, (settings) => applyInput(settings, { alias }))));
  };
  const toggleCors = async ({ bin }: TokenCall): Promise<Reply> => {
    const changed = await tokens.change(bin, (settings) => ({ ...settings, cors: !settings.cors }));
    return json({ enabled: changed.settings.cors });
  };
  return [
    ["GET", /^$/, async ({ bin }) => json(toTokenRecord(bin))],
    ["PUT", /^$/, update],
    ["DELETE", /^$/, remove],
    ["PUT", /^\/password$/, setPassword],
    ["PUT", /^\/alias$/, setAlias],
    ["PUT", /^\/cors\/toggle$/, toggleCors],
  ];
}

const LIST_PARAMETERS = ["per_page", "order_by", "order_direction"];

export async function listTokens(
  { parameters, hasKey }: Call,
  { bins, reader, publicUrl }: { bins: Bins; reader: BinReader; publicUrl: () => string },
): Promise<Reply> {
  if (!hasKey) throw keyNeeded("Listing tokens");
  const { page, perPage, offset } = readPaging(parameters);
  const orderBy = readChoice(parameters, "order_by", ["created_at", "token_id"]) === "token_id" ? "uuid" : "created_at";
  const direction = readChoice(parameters, "order_direction", ["asc", "desc"]);
  const { items, total } = await bins.list({ orderBy, direction, offset, limit: perPage });

  const withLatest = async (bin: Bin): Promise<object> => {
    const latest = bin.requests > 0 ? await reader.latest(bin) : undefined;
    const at = latest ? timestamp(latest.createdAt) : null;
    return { ...toTokenRecord(bin), latest_request_id: latest?.uuid ?? null, latest_request_at: at };
  };
  const data: object[] = [];
  for (const bin of items) data.push(await withLatest(bin));

  const path = `${publicUrl()}/token`;
  const kept = LIST_PARAMETERS.map((name) => (parameters[name] ? `${name}=${parameters[name]}&` : "")).join("");
  const urlOf = (number: number): string => `${path}?${kept}page=${number}`;
  const lastPage = Math.max(1, Math.ceil(total / perPage));
  return json({
    current_page: page,
    data,
    first_page_url: urlOf(1),
    from: data.length > 0 ? offset + 1 : null,
    last_page: lastPage,
    last_page_url: urlOf(lastPage),
    next_page_url: page < lastPage ? urlOf(page + 1) : null,
    path,
    per_page: perPage,
    prev_page_url: page > 1 ? urlOf(page - 1) : null,
    to: data.length > 0 ? offset + data.length : null,
    total,
  });
}
