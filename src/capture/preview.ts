import type { ReceivedEvent } from "../core/event.js";
import { USER_AGENT } from "../core/version.js";
import type { Destination, Preview } from "../delivery/destinations/destination.js";
import { HOPS_HEADER } from "../delivery/hops.js";
import { compilePayload } from "../delivery/payload.js";
import type { Subscription } from "../resources/resource.js";
import { isEndToEnd } from "./end-to-end.js";

/** An event that is passed on unchanged keeps its headers, since a bin is where one looks at them. */
export function compileBinRequest({ spec }: Subscription): (event: ReceivedEvent) => Preview {
  const render = compilePayload(spec.payload);
  const target = `CaptureToken ${spec.destination.captureToken?.name}`;
  return (event) => {
    const { body, contentType, unchanged } = render(event);
    const kept = Object.entries(event.headers).filter(([name]) =>
      unchanged ? isEndToEnd(name) : name === HOPS_HEADER,
    );
    const typed = contentType !== undefined && { "content-type": contentType };
    return {
      method: "POST",
      target,
      headers: { "user-agent": USER_AGENT, ...Object.fromEntries(kept), ...typed },
      body,
    };
  };
}

export const captureDestinationPreview: Destination["preview"] = (subscription, event) =>
  compileBinRequest(subscription)(event);
