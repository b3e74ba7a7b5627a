import { didYouMean } from "./did-you-mean.js";
import { type FieldPath, formatPath, quoted } from "./finding.js";
import type { Schema } from "./schema.js";

interface Place {
  path: FieldPath;
  schema: Schema;
}

/** Every object of the schema that has a field of this name. */
function placesWith(name: string, { path, schema }: Place): FieldPath[] {
  if (schema.items) return placesWith(name, { path: [...path, 0], schema: schema.items });
  return Object.entries(schema.properties ?? {}).flatMap(([field, member]) => [
    ...(field === name ? [path] : []),
    ...placesWith(name, { path: [...path, field], schema: member }),
  ]);
}

/** Levels of indentation between two places. */
function levelsApart(from: FieldPath, to: FieldPath): number {
  const [a, b] = [from.filter((part) => typeof part === "string"), to.filter((part) => typeof part === "string")];
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared += 1;
  return a.length + b.length - 2 * shared;
}

function rightPlaces(name: string, path: FieldPath, root: Schema): string[] {
  const places = placesWith(name, { path: [], schema: root });
  const closest = Math.min(...places.map((place) => levelsApart(path, place)));
  // A field of the block beside this one is not misplaced: this block just lacks it.
  const inLine = (place: FieldPath): boolean => closest === Math.abs(depthOf(path) - depthOf(place));
  return places
    .filter((place) => levelsApart(path, place) === closest && inLine(place))
    .map((place) => (place.length === 0 ? "the top of the document" : formatPath(place).replaceAll("[0]", "[]")));
}

function depthOf(path: FieldPath): number {
  return path.filter((part) => typeof part === "string").length;
}

export function explainUnknownField(name: string, parent: Place, root: Schema): string {
  const unknown = `unknown field ${quoted(name)}`;
  const known = Object.keys(parent.schema.properties ?? {});
  const places = rightPlaces(name, parent.path, root);
  if (places.length > 0) return `${unknown} here: it belongs under ${places.join(" or ")}, so check the indentation`;
  return unknown + (didYouMean(name, known) || `: the fields here are ${known.join(", ")}`);
}
