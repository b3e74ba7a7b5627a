/** Discord's own. Lengths are in code points. */
export const MESSAGE_LIMITS = {
  content: 2000,
  embeds: 10,
  title: 256,
  description: 4096,
  fields: 25,
  fieldName: 256,
  fieldValue: 1024,
  footer: 2048,
  author: 256,
  /** Of all the embeds of a message together. */
  embedText: 6000,
  url: 2048,
  threadName: 100,
  tags: 5,
  mentionIds: 100,
  pollQuestion: 300,
  pollAnswer: 55,
  pollAnswers: 10,
  /** Nested ones included. */
  components: 40,
  galleryItems: 10,
  buttonLabel: 80,
  placeholder: 150,
  options: 25,
  optionText: 100,
  /** Of all the text components of a message together. */
  componentText: 4000,
  /** Of a file or an image. */
  altText: 1024,
  fileName: 1024,
} as const;

/** Of all the files of a message. Each server has its own limit for one file, which is left to Discord. */
export const MAX_FILES_BYTES = 25 * 2 ** 20;
export const MAX_REPLY_BYTES = 256 * 2 ** 10;
export const REQUEST_TIMEOUT_MS = 15_000;
/** How long after its last edit a message can still be found by its key. */
export const MESSAGE_KEY_LIFETIME_MS = 180 * 24 * 3_600_000;
