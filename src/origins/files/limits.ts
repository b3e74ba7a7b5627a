export const MAX_FILE_BYTES = 8 * 2 ** 20;
/** All manifest files of a tree together. */
export const MAX_TREE_BYTES = 64 * 2 ** 20;
export const MAX_FILES = 20_000;
/** Files and folders of any name that one scan looks at. */
export const MAX_ENTRIES = 200_000;
export const MAX_FOLDER_DEPTH = 32;

/** Maps and lists inside each other, with aliases expanded. */
export const MAX_NESTING = 64;
/** Names, values and punctuation in one document, which bounds the parser's memory. */
export const MAX_DOCUMENT_TOKENS = 1_000_000;
/** What all the aliases of one file may expand to. */
export const MAX_ALIAS_VALUES = 200_000;
export const MAX_ALIAS_CHARACTERS = MAX_FILE_BYTES;

/** Errors reported for one file. */
export const MAX_FILE_ERRORS = 100;
