export const MAX_SOURCE_LENGTH = 4096;
/** Of brackets, calls and member accesses within one expression. */
export const MAX_NESTING = 64;
export const MAX_NODES = 1000;

/** For one expression, or one whole template. Counted and not timed, so that an event's fate never depends on load. */
export const MAX_STEPS = 1_000_000;
export const CHARACTERS_PER_STEP = 32;

export const MAX_PATTERN_LENGTH = 1024;
export const MAX_PATTERN_INSTRUCTIONS = 5000;

export const MAX_TEMPLATE_DEPTH = 64;
export const MAX_OUTPUT_CHARACTERS = 32 * 2 ** 20;
export const MAX_OUTPUT_VALUES = 2_000_000;

export const MAX_MESSAGE_LENGTH = 160;
