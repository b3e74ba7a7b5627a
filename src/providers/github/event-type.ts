const EVENT_NAME = /^[\w-]{1,64}$/;
const ACTION = /^[\w.-]{1,100}$/;

/** `<event>` or `<event>.<action>`. The signature does not cover the event's name, so it may be anything. */
export function eventType(name: string | undefined, action: string | undefined): string {
  const event = name !== undefined && EVENT_NAME.test(name) ? name : "unknown";
  return action !== undefined && ACTION.test(action) ? `${event}.${action}` : event;
}

/** The part of a type that GitHub sends as `X-GitHub-Event`. */
export function eventName(type: string): string {
  return eventType(type.split(".", 1)[0], undefined);
}
