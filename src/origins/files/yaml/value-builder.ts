import { isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap, type YAMLSeq } from "yaml";
import { isJsonObject, type Json, type JsonObject } from "../../../core/json.js";
import type { FieldPath } from "../../../resources/validation/finding.js";
import type { Position } from "../diagnostic.js";
import { MAX_ALIAS_CHARACTERS, MAX_ALIAS_VALUES, MAX_NESTING } from "../limits.js";
import { ContentError } from "./content-error.js";
import { plainScalar } from "./plain-scalar.js";

export interface YamlDocument {
  value: Json;
  /** Where the field stands, or else the nearest parent that is there. */
  locate(path: FieldPath): Position;
  /** Unquoted values that go on with ` #$(`, which YAML takes for a comment. */
  cutShort: Position[];
}

interface Built {
  value: Json;
  /** With aliases expanded. */
  values: number;
  characters: number;
  height: number;
}

const STANDARD_TAG = "tag:yaml.org,2002:";
export const TOO_DEEP = `nested too deeply: the limit is ${MAX_NESTING} levels`;

/**
 * Turns the documents of one file into JSON values, as kubectl would. An alias shares its anchor's value, so nothing
 * is expanded here, and what it would expand to is counted.
 */
export class ValueBuilder {
  readonly #positionAt: (offset: number) => Position;
  readonly #offsets = new WeakMap<object, Map<string | number, number>>();
  readonly #anchors = new Map<string, Built>();
  readonly #aliased = { values: 0, characters: 0 };
  #cutShort: Position[] = [];

  constructor(positionAt: (offset: number) => Position) {
    this.#positionAt = positionAt;
  }

  document(root: ParsedNode): YamlDocument {
    this.#anchors.clear();
    this.#cutShort = [];
    const { value } = this.#build(root);
    return { value, cutShort: this.#cutShort, locate: (path) => this.#locate(value, root.range[0], path) };
  }

  #locate(root: Json, start: number, path: FieldPath): Position {
    let [value, offset]: [unknown, number] = [root, start];
    for (const part of path) {
      const found = typeof value === "object" && value !== null ? this.#offsets.get(value)?.get(part) : undefined;
      if (found === undefined) break;
      [value, offset] = [(value as Record<string, unknown>)[part], found];
    }
    return this.#positionAt(offset);
  }

  #refuse(node: ParsedNode, message: string): never {
    throw new ContentError(message, this.#positionAt(node.range[0]));
  }

  #build(node: ParsedNode | null): Built {
    if (node === null) return { value: null, values: 1, characters: 0, height: 0 };
    if (isAlias(node)) return this.#alias(node, node.source);
    if (node.tag && !node.tag.startsWith(STANDARD_TAG)) {
      this.#refuse(node, 'YAML reads a leading "!" as a tag and drops it: put the value in quotes');
    }
    const built = isScalar(node) ? this.#scalar(node) : isMap(node) ? this.#map(node) : this.#list(node);
    if (built.height > MAX_NESTING) this.#refuse(node, TOO_DEEP);
    if (node.anchor) this.#anchors.set(node.anchor, built);
    return built;
  }

  #alias(node: ParsedNode, anchor: string): Built {
    const built = this.#anchors.get(anchor);
    if (!built) {
      this.#refuse(
        node,
        'no anchor above has this name: define it in this document, or quote a value that starts with "*"',
      );
    }
    this.#aliased.values += built.values;
    this.#aliased.characters += built.characters;
    if (this.#aliased.values > MAX_ALIAS_VALUES || this.#aliased.characters > MAX_ALIAS_CHARACTERS) {
      const limit = `${MAX_ALIAS_VALUES} values and ${MAX_ALIAS_CHARACTERS / 2 ** 20} MiB of text`;
      this.#refuse(node, `aliases expand too far: the limit is ${limit} in a file`);
    }
    return built;
  }

  #scalar(node: Scalar.Parsed): Built {
    const { source } = node;
    if (node.type === "PLAIN" && node.comment?.startsWith("$(")) this.#cutShort.push(this.#positionAt(node.range[0]));
    const tag = node.tag?.slice(STANDARD_TAG.length);
    const typed = tag === undefined ? node.type === "PLAIN" : ["int", "float", "bool", "null"].includes(tag);
    const text = tag === "binary" ? Buffer.from(source, "base64").toString() : source;
    const value = typed ? plainScalar(source) : text;
    if (typeof value === "number" && !Number.isFinite(value)) {
      this.#refuse(node, "YAML reads this as infinity or not-a-number, which JSON lacks: put the value in quotes");
    }
    return { value, values: 1, characters: source.length, height: 0 };
  }

  #list(node: YAMLSeq.Parsed): Built {
    const items = node.items.map((item) => this.#build(item as ParsedNode));
    const value = items.map((item) => item.value);
    this.#offsets.set(value, new Map(node.items.map((item, index) => [index, (item as ParsedNode).range[0]])));
    return collection(value, items);
  }

  #map(node: YAMLMap.Parsed): Built {
    const members = new Map<string, Json>();
    const offsets = new Map<string | number, number>();
    const written = new Set<string>();
    const parts: Built[] = [];
    for (const pair of node.items) {
      const [key, member] = [this.#build(pair.key), this.#build(pair.value)];
      parts.push(key, member);
      if (key.value === "<<" && isScalar(pair.key) && pair.key.type === "PLAIN") {
        this.#merge(pair.key, member.value, members, offsets);
        continue;
      }
      if (typeof key.value === "object") {
        this.#refuse(
          pair.key,
          'a field needs a name that is text: put it in quotes, as you would a value that starts with "{{"',
        );
      }
      const name = String(key.value);
      if (written.has(name)) {
        const { line } = this.#positionAt(offsets.get(name) ?? 0);
        const fix =
          typeof key.value === "boolean"
            ? `YAML reads its name as ${name}, so put it in quotes`
            : 'remove one, or put "---" between two resources';
        this.#refuse(pair.key, `this field is already set on line ${line}: ${fix}`);
      }
      written.add(name);
      members.set(name, member.value);
      offsets.set(name, pair.key.range[0]);
    }
    const value = Object.fromEntries(members);
    this.#offsets.set(value, offsets);
    return collection(value, parts);
  }

  /** As in kubectl, a merge replaces the fields above it, and the first map of a list wins. */
  #merge(key: ParsedNode, merged: Json, members: Map<string, Json>, offsets: Map<string | number, number>): void {
    for (const source of Array.isArray(merged) ? merged.toReversed() : [merged]) {
      if (!isJsonObject(source)) this.#refuse(key, '"<<" merges a map or a list of maps, such as <<: *defaults');
      for (const [name, value] of Object.entries(source)) members.set(name, value);
      for (const [name, offset] of this.#offsets.get(source) ?? []) offsets.set(name, offset);
    }
  }
}

function collection(value: Json[] | JsonObject, parts: readonly Built[]): Built {
  const built = { value, values: 1, characters: 0, height: 1 };
  for (const part of parts) {
    built.values += part.values;
    built.characters += part.characters;
    built.height = Math.max(built.height, part.height + 1);
  }
  return built;
}
