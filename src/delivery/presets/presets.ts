import type { ReceivedEvent } from "../../core/event.js";
import type { Json } from "../../core/json.js";
import { providerNamed } from "../../providers/registry.js";
import type { Summary } from "../../providers/summary.js";
import type { PresetName } from "../../resources/subscription.js";
import { summarizeCaptured } from "./captured-summary.js";
import { discordMessage } from "./discord.js";
import { mattermostMessage } from "./mattermost.js";
import { rocketchatMessage } from "./rocketchat.js";
import { slackMessage } from "./slack.js";
import { teamsMessage } from "./teams.js";

const PRESETS: Readonly<Record<PresetName, (summary: Summary, time: number) => object>> = {
  discord: discordMessage,
  slack: slackMessage,
  mattermost: mattermostMessage,
  rocketchat: rocketchatMessage,
  teams: teamsMessage,
};

/** A chat message about an event. `payload` is its body after `omit`. */
export function renderPreset(name: PresetName, event: ReceivedEvent, payload: Json): Json {
  const receiver = providerNamed(event.provider)?.receiver;
  const summary = receiver ? receiver.summarize(event, payload) : summarizeCaptured(event, payload);
  // The round trip drops the parts that the summary lacks.
  return JSON.parse(JSON.stringify(PRESETS[name](summary, event.receivedAt)));
}
