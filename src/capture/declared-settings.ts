import { parseDuration } from "../core/duration.js";
import { Problem } from "../core/problem.js";
import type { CaptureTokenSpec } from "../resources/capture-token.js";
import type { CaptureToken } from "../resources/resource.js";
import type { References } from "../routing/references.js";
import type { BinSettings } from "../store/bins/bins.js";
import { DEFAULT_SETTINGS } from "./default-settings.js";

/** A token's spec, with what it leaves out filled from the chain that `cloneFrom` starts. An alias is never cloned. */
export function effectiveSpec(token: CaptureToken, references: References): CaptureTokenSpec {
  const chain = [token.metadata.name];
  let spec = token.spec;
  for (let name = spec.cloneFrom; name !== undefined; ) {
    if (chain.includes(name)) {
      const message = `cloneFrom goes round in a circle (${[...chain, name].join(" -> ")}). Remove it from one of them.`;
      throw new Problem("CloneCycle", message, { terminal: true });
    }
    const source = references.resource("CaptureToken", name)?.spec;
    if (!source) {
      const message = `There is no CaptureToken "${name}" in this namespace. Create it, or correct cloneFrom.`;
      throw new Problem("CloneSourceNotFound", message, { terminal: true });
    }
    chain.push(name);
    spec = { ...source, ...spec, response: { ...source.response, ...spec.response }, alias: token.spec.alias };
    name = source.cloneFrom;
  }
  return spec;
}

/** All but the alias and the password, which may not be had. */
export function declaredSettings(spec: CaptureTokenSpec): BinSettings {
  const { status, content, contentType, cors, requestLimit } = DEFAULT_SETTINGS;
  const { response = {}, expireAfter } = spec;
  return {
    ...DEFAULT_SETTINGS,
    status: response.status ?? status,
    content: response.content ?? content,
    contentType: response.contentType ?? contentType,
    delayMs: parseDuration(response.delay ?? "0s"),
    cors: spec.cors ?? cors,
    actions: spec.actions ?? true,
    expiryMs: expireAfter === undefined ? null : parseDuration(expireAfter),
    requestLimit: spec.requestLimit ?? requestLimit,
  };
}
