export interface PageRequest {
  limit: number;
  /** From an earlier page. One that the store did not make is refused with `InvalidCursor`. */
  cursor?: string;
}

export interface Page<Item> {
  items: Item[];
  /** Absent on the last page. */
  next?: string;
}
