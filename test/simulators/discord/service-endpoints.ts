import type { Call, Endpoints } from "./call.js";
import { ApiError, refuseIfInvalid } from "./errors.js";
import { postMessage } from "./message-endpoints.js";
import { githubBody, slackBody } from "./schemas.js";

const GITHUB_EVENTS =
  /^(commit_comment|create|delete|fork|issue_comment|member|public|push|release|watch|check_(run|suite)|discussion(_comment)?)\.|^(pull_request|issues)\.(opened|closed|reopened)$|^issues\.(deleted|transferred)$|^pull_request_review(\.submitted|_comment\.created)$/;

function refuseInForum({ world, webhook }: Call) {
  if (world.channels.get(webhook.channelId).forum) {
    throw new ApiError(400, 220004, "Webhook services cannot be used in forum channels");
  }
}

function embedOf(attachment) {
  const { title, title_link, text, author_name, author_link, author_icon, footer, footer_icon, fields } = attachment;
  return {
    title,
    url: title_link,
    description: [attachment.pretext, text].filter(Boolean).join("\n") || undefined,
    author: author_name && { name: author_name, url: author_link, icon_url: author_icon },
    footer: footer && { text: footer, icon_url: footer_icon },
    image: attachment.image_url == null ? undefined : { url: attachment.image_url },
    thumbnail: attachment.thumb_url == null ? undefined : { url: attachment.thumb_url },
    fields: fields?.map((field) => ({ name: field.title ?? field.name, value: field.value })),
  };
}

export const SERVICE_ENDPOINTS: Endpoints = {
  "POST /webhooks/{id}/{token}/slack": (call) => {
    const { text, username, icon_url, attachments } = call.body;
    refuseInForum(call);
    refuseIfInvalid(slackBody(call.body, []));
    // It has no allowed_mentions, and reads Slack's own spellings too.
    const content = text
      ?.replace(/<!(channel|everyone|here)(\|[^>]*)?>/g, "@everyone")
      .replaceAll("&lt;", "<")
      .replaceAll("&gt;", ">")
      .replaceAll("&amp;", "&");
    postMessage(call, { content, username, avatar_url: icon_url, embeds: attachments?.map(embedOf) });
    return "ok";
  },
  "POST /webhooks/{id}/{token}/github": (call) => {
    const { body, headers } = call;
    refuseInForum(call);
    refuseIfInvalid(githubBody(body, []));
    const type = `${headers["x-github-event"]}.${body.action ?? ""}`;
    if (type.startsWith("deployment_status.")) throw new ApiError(400, 50006, "Cannot send an empty message");
    // Anything else is dropped, with the same answer as a success.
    if (!GITHUB_EVENTS.test(type)) return;
    const embed = { title: `[${body.repository?.full_name}] ${type}`, author: { name: body.sender.login } };
    postMessage(call, { username: "GitHub", embeds: [embed] });
  },
};
