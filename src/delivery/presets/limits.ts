/**
 * In code points, after escaping. One set serves every target: the texts add up to 4556, which is under Discord's
 * 6000 for a message and, at four bytes each, leaves room for the rest of a card in Teams' 28 kB.
 */
export const PRESET_LIMITS = {
  title: 256,
  text: 1500,
  author: 100,
  context: 200,
  fields: 10,
  fieldName: 50,
  fieldValue: 200,
  link: 2048,
} as const;
