import type { ComponentChildren, VNode } from "preact";

export interface Column<Row> {
  name: string;
  cell(row: Row): ComponentChildren;
  /** `wide` shows only where there is room, and `end` aligns to the right. */
  class?: string;
}

export function Table<Row>(props: {
  rows: Row[];
  keyOf(row: NoInfer<Row>): string;
  columns: (Column<Row> | false)[];
}): VNode {
  const columns = props.columns.filter((column) => column !== false);
  return (
    <table>
      <thead>
        <tr>
          {columns.map((column) => (
            <th key={column.name} scope="col" class={column.class}>
              {column.name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {props.rows.map((row) => (
          <tr key={props.keyOf(row)}>
            {columns.map((column) => (
              <td key={column.name} class={column.class}>
                {column.cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export const byId = ({ id }: { id: string }): string => id;

/** The link that a click anywhere on its row follows. */
export function RowLink({ href, children }: { href: string; children: ComponentChildren }): VNode {
  return (
    <a class="row-link" href={href}>
      {children}
    </a>
  );
}
