import type { Call, Endpoints } from "./call.js";
import { ApiError, refuseIfInvalid } from "./errors.js";
import { required, shape, snowflake } from "./rules.js";
import { avatar, webhookName } from "./schemas.js";
import type { Webhook } from "./world.js";

function present({ world, bot }: Call, webhook: Webhook) {
  const { id, name, channelId, applicationId, token } = webhook;
  const showsToken = !bot || applicationId === null || applicationId === bot.applicationId;
  return {
    id,
    type: 1,
    name,
    avatar: webhook.avatar,
    channel_id: channelId,
    guild_id: world.channels.get(channelId).guildId,
    application_id: applicationId,
    ...(bot && {
      user: { id: applicationId ?? "828000000000000001", username: "someone", bot: applicationId !== null },
    }),
    // As behind a proxy, this URL does not lead back to the base URL that the caller used.
    ...(showsToken && { token, url: `http://127.0.0.1:1/api/webhooks/${id}/${token}` }),
  };
}

function permittedChannel({ world }: Call, id: string) {
  const channel = world.channels.get(id);
  if (!channel) throw new ApiError(404, 10003, "Unknown Channel");
  if (channel.forbidden) throw new ApiError(403, 50013, "Missing Permissions");
  return channel;
}

function permittedWebhook(call: Call) {
  const webhook = call.webhook ?? call.world.webhook(call.params.id);
  const readsOwn = call.method === "GET" && webhook.applicationId === call.bot?.applicationId;
  if (call.bot && !readsOwn) permittedChannel(call, webhook.channelId);
  return webhook;
}

function refuseIfFull({ world }: Call, channelId: string) {
  if (world.webhooks().filter((webhook) => webhook.channelId === channelId).length >= 15) {
    throw new ApiError(400, 30007, "Maximum number of webhooks reached (15)");
  }
}

function listWhere(call: Call, wanted: (channelId: string) => boolean) {
  const found = call.world.webhooks().filter(({ channelId }) => wanted(channelId));
  return found.length > 0 ? found.map((webhook) => present(call, webhook)).reverse() : null;
}

function modify(call: Call) {
  const { world, body, bot } = call;
  const webhook = permittedWebhook(call);
  refuseIfInvalid(shape({ name: webhookName, avatar, channel_id: snowflake })(body, []));
  const channelId = bot && body.channel_id !== webhook.channelId ? body.channel_id : undefined;
  if (channelId) {
    const sameGuild = permittedChannel(call, channelId).guildId === world.channels.get(webhook.channelId).guildId;
    if (!sameGuild) throw new ApiError(404, 10003, "Unknown Channel");
    refuseIfFull(call, channelId);
  }
  return present(call, world.editWebhook(webhook.id, { name: body.name, avatar: body.avatar, channelId }));
}

const read = (call: Call) => present(call, permittedWebhook(call));
const remove = (call: Call) => call.world.deleteWebhook(permittedWebhook(call).id);

export const WEBHOOK_ENDPOINTS: Endpoints = {
  "POST /channels/{id}/webhooks": (call) => {
    const { id } = permittedChannel(call, call.params.id);
    refuseIfInvalid(shape({ name: required(webhookName), avatar })(call.body, []));
    refuseIfFull(call, id);
    const { name, avatar: image } = call.body;
    return present(call, call.world.addWebhook({ name, avatar: image, channelId: id, bot: call.bot }));
  },
  "GET /channels/{id}/webhooks": (call) => {
    const { id } = permittedChannel(call, call.params.id);
    return listWhere(call, (channelId) => channelId === id);
  },
  "GET /guilds/{id}/webhooks": (call) => {
    const channels = [...call.world.channels.values()].filter(({ guildId }) => guildId === call.params.id);
    if (channels.length === 0) throw new ApiError(404, 10004, "Unknown Guild");
    return listWhere(call, (channelId) => channels.some(({ id }) => id === channelId));
  },
  "GET /webhooks/{id}": read,
  "PATCH /webhooks/{id}": modify,
  "DELETE /webhooks/{id}": remove,
  "GET /webhooks/{id}/{token}": read,
  "PATCH /webhooks/{id}/{token}": modify,
  "DELETE /webhooks/{id}/{token}": remove,
};
