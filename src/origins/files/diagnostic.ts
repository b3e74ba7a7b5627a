import { printable } from "../../core/text.js";

export interface Position {
  line: number;
  column: number;
}

export interface Diagnostic extends Partial<Position> {
  severity: "error" | "warning";
  file: string;
  /** Such as `spec.github.events[0]`. */
  field?: string;
  message: string;
}

/** Something wrong with a file as a whole. */
export function fileError(file: string, message: string): Diagnostic {
  return { severity: "error", file, message };
}

/** `hooks.yaml:7:5`, which editors and terminals follow. */
export function formatLocation({ file, line, column }: { file: string } & Partial<Position>): string {
  return line === undefined ? file : `${file}:${line}:${column}`;
}

export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { severity, field, message } = diagnostic;
  const parts = [formatLocation(diagnostic), severity === "warning" && severity, field, message];
  return printable(parts.filter(Boolean).join(": "));
}
