/** Past this many cells, which are 8 bytes each, `trim` starts again. */
const MAX_CELLS = 24_000_000;

/**
 * Rows of numbers by name, one after another in one array. At 100,000 users a decision's time goes
 * to cache misses, and a row costs one or two where the same facts as objects cost a dozen.
 */
export class PackedRows {
  cells = new Float64Array(8);
  private readonly starts = new Map<string, number>();
  private used = 0;
  private forgotten = 0;

  /** Where the row starts in `cells`. */
  find(name: string): number | undefined {
    return this.starts.get(name);
  }

  add(name: string, row: readonly number[]): number {
    const start = this.used;
    this.used += row.length;
    if (this.used > this.cells.length) {
      const larger = new Float64Array(Math.ceil(this.used * 1.5));
      larger.set(this.cells);
      this.cells = larger;
    }
    this.cells.set(row, start);
    this.starts.set(name, start);
    return start;
  }

  /** Its cells stay, unused, until `trim` starts again. */
  forget(name: string): void {
    if (this.starts.delete(name)) this.forgotten++;
  }

  clear(): void {
    if (this.used === 0) return;
    this.starts.clear();
    this.cells = new Float64Array(8);
    this.used = this.forgotten = 0;
  }

  /** Bounds memory. Any start that was found before is then void. */
  trim(): void {
    if (this.used > MAX_CELLS || this.forgotten > this.starts.size + 1000) this.clear();
  }
}
