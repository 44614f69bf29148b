/** What every row of a layer's table has. */
export interface Format {
  /** What it is called in a hint. */
  name: string;
  /** Its layout, for the manual. */
  about: string;
}
