export function variablesWith(body) {
  return {
    body,
    headers: { "x-github-event": "push" },
    query: { team: "ops" },
    event: { id: "evt_1", type: "push", source: "acme", time: new Date("2026-03-01T12:00:00Z") },
  };
}
