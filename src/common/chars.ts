/** The ASCII bytes that JSON and its values are made of. */
export const enum Char {
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Quote = 0x22,
  Plus = 0x2b,
  Comma = 0x2c,
  Minus = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  Equals = 0x3d,
  UpperT = 0x54,
  UpperZ = 0x5a,
  OpenBracket = 0x5b,
  Backslash = 0x5c,
  CloseBracket = 0x5d,
  Underscore = 0x5f,
  LowerE = 0x65,
  LowerF = 0x66,
  LowerN = 0x6e,
  LowerS = 0x73,
  LowerT = 0x74,
  LowerU = 0x75,
  OpenBrace = 0x7b,
  CloseBrace = 0x7d,
  LastAscii = 0x7f,
}

/** Four characters as one little-endian word. */
export const enum Word {
  Null = 0x6c6c756e,
  True = 0x65757274,
  /** "alse", which follows the f. */
  FalseTail = 0x65736c61,
  Spaces = 0x20202020,
  Zeros = 0x30303030,
  TopBits = 0x80808080 | 0,
}

/** The value of each hex digit, and -1 for every other byte. */
export const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  "0123456789abcdef".indexOf(String.fromCharCode(byte).toLowerCase()),
);

/** For comparing with a letter in either case. Other bytes come out changed, but never as a letter. */
export function lowerCase(byte: number): number {
  return byte | 0x20;
}

/** The byte must be an ASCII letter. */
export function upperCase(letter: number): number {
  return letter & ~0x20;
}

export function isDigit(byte: number): boolean {
  return byte >= Char.Zero && byte <= Char.Nine;
}

export function isSpace(byte: number): boolean {
  return byte === Char.Space || byte === Char.LineFeed || byte === Char.Return || byte === Char.Tab;
}

/**
 * Flags, by its top bit, each byte of a little-endian word that a JSON string cannot simply hold: a control
 * character, a quote, a backslash or non-ASCII. Only a flagged byte borrows, so the lowest flag is exact.
 */
export function flagSpecialBytes(word: number): number {
  // Flipping one bit makes the quote the next byte after the control characters.
  const controlOrQuote = (word ^ 0x02020202) - 0x21212121;
  const backslash = (word ^ 0x5c5c5c5c) - 0x01010101;
  // A byte that is not ASCII keeps its top bit through at least one of the two.
  return (controlOrQuote | backslash) & Word.TopBits;
}

/** `flagSpecialBytes` without the flags of non-ASCII, for text that is known to be UTF-8. */
export function flagEscapedBytes(word: number): number {
  return flagSpecialBytes(word) & ~word;
}

/** How many digits, 0 to 4, start a little-endian word. */
export function countDigits(word: number): number {
  return bytesBeforeFlag(((word + 0x46464646) | (word - Word.Zeros)) & Word.TopBits);
}

/** The value of the 1 to 4 digits that start a little-endian word. */
export function valueOfDigits(word: number, count: number): number {
  const digits = (word << (32 - 8 * count)) & 0x0f0f0f0f;
  const pairs = (Math.imul(digits, 10) + (digits >>> 8)) & 0x00ff00ff;
  return (Math.imul(pairs, 100) + (pairs >>> 16)) & 0xffff;
}

/** How many bytes of the word stand before its lowest flag: 4 if it has none. */
export function bytesBeforeFlag(flags: number): number {
  return (32 - Math.clz32(~flags & (flags - 1))) >> 3;
}

/**
 * The length of the multi-byte UTF-8 sequence that starts a little-endian word.
 * 0 if there is none: a stray or missing continuation, an overlong form, a surrogate, or past U+10FFFF.
 */
export function utf8SequenceLength(word: number): number {
  if ((word & 0xc0e0) === 0x80c0) return (word & 0x1e) === 0 ? 0 : 2;
  if ((word & 0xc0c0f0) === 0x8080e0) {
    const topBits = word & 0x200f;
    return topBits === 0 || topBits === 0x200d ? 0 : 3;
  }
  if ((word & 0xc0c0c0f8) === (0x808080f0 | 0)) {
    const plane = ((word & 7) << 2) | ((word >> 12) & 3);
    return plane === 0 || plane > 16 ? 0 : 4;
  }
  return 0;
}
