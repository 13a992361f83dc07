/** The item at an index that is known to be in range. */
export function at<T>(items: ArrayLike<T>, index: number): T {
  return items[index] as T;
}

/**
 * `at` for the inner loops: a function that only sees one kind of array compiles to a plain load.
 */
export function int(items: Int32Array, index: number): number {
  return items[index] as number;
}
