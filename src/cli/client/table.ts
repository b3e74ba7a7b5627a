import { codePointLength, printable } from "../../core/text.js";

const GAP = 3;

/** Columns aligned as kubectl aligns them, a line for each row. Cells may hold outside text. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells)
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, codePointLength(cell));
  const pad = (cell: string, column: number): string =>
    cell + " ".repeat((widths[column] ?? 0) - codePointLength(cell) + GAP);
  return cells.map((row) => `${row.map(pad).join("").trimEnd()}\n`).join("");
}
