import type { Static } from "typebox/type";
import { duration, flag, HINT, integer, list, object, optional, resourceName, secretKeyRef, text } from "./fields.js";
import { commonStatus, HISTORY_LENGTH, statusCount, statusText, statusTime } from "./status.js";

// These hold for a token that is made through the API too.
export const ALIAS_PATTERN = "^[A-Za-z0-9_-]{3,32}$";
export const MAX_REPLY_LENGTH = 65_536;
export const MAX_DELAY_SECONDS = 30;

// The fields that `cloneFrom` can fill have no default here, or it could not tell which were left out.
export const captureTokenSpec = object("A request bin.", {
  alias: optional(
    text("A name that serves in place of the uuid.", 32, {
      pattern: ALIAS_PATTERN,
      [HINT]: "use 3 to 32 letters, digits, '-' and '_'",
    }),
  ),
  response: optional(
    object("The answer to each request.", {
      status: optional(integer("Its status, 200 if omitted.", [200, 599])),
      content: optional(text("Its body, empty if omitted.", MAX_REPLY_LENGTH, { minLength: 0 })),
      contentType: optional(
        text("Its media type, `text/plain` if omitted.", 255, {
          pattern: "^[ -~]+$",
          [HINT]: "write a media type, such as application/json",
        }),
      ),
      delay: optional(duration("How long to wait before answering.", { max: `${MAX_DELAY_SECONDS}s` })),
    }),
  ),
  cors: optional(flag("Lets pages of any origin send requests. Off if omitted.")),
  passwordRef: optional(secretKeyRef("A password that lets someone read this bin without the API key.")),
  expireAfter: optional(duration("After this long without a request, the bin is emptied.", { min: "1s" })),
  requestLimit: optional(integer("Requests kept before the oldest go, 10000 if omitted.", [0, 100_000])),
  cloneFrom: optional(resourceName("A CaptureToken whose settings fill the fields left out here.")),
  actions: optional(flag("Whether Subscriptions that name it as a source run. On if omitted.")),
});

const recentRequest = object("A captured request or email.", {
  id: statusText("Its uuid."),
  type: statusText("`web` or `email`."),
  method: optional(statusText("The request's method.")),
  size: statusCount("The body's size in bytes."),
  time: statusTime("When it arrived."),
});

export const captureTokenStatus = object("What Hookwright observed.", {
  ...commonStatus,
  uuid: optional(statusText("The bin's id.")),
  url: optional(statusText("Where it captures requests.")),
  email: optional(statusText("Where it captures email, if the server takes any.")),
  requests: optional(statusCount("Requests held.")),
  recentRequests: optional(list("The newest requests.", recentRequest, { maxItems: HISTORY_LENGTH })),
});

export type CaptureTokenSpec = Static<typeof captureTokenSpec>;
export type CaptureTokenStatus = Static<typeof captureTokenStatus>;
