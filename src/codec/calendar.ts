/** Gregorian dates as days since 1970. Years are counted from March, which puts the leap day last. */

export const enum Time {
  SecondsPerDay = 86_400,
  /** The calendar repeats after this. */
  DaysPer400Years = 146_097,
  /** 0001-01-01T00:00:00Z */
  FirstSecond = -62_135_596_800,
  /** 9999-12-31T23:59:59Z */
  LastSecond = 253_402_300_799,
  /** Ten thousand years. */
  MaxDurationSeconds = 315_576_000_000,
  MaxNanos = 999_999_999,
}

const DAYS_FROM_YEAR_ZERO = 719_468;
const DAYS_PER_4_YEARS = 1461;
const DAYS_PER_5_MONTHS = 153;

/** The date as the decimal number YYYYMMDD. */
export function dateOfDays(days: number): number {
  const quarterDays = 4 * (days + DAYS_FROM_YEAR_ZERO) + 3;
  const century = (quarterDays / Time.DaysPer400Years) | 0;
  const inCentury = (quarterDays - century * Time.DaysPer400Years) | 3;
  const yearInCentury = (inCentury / DAYS_PER_4_YEARS) | 0;
  const dayInYear = (inCentury - yearInCentury * DAYS_PER_4_YEARS) >> 2;
  const fromMarch = ((5 * dayInYear + 2) / DAYS_PER_5_MONTHS) | 0;
  const day = dayInYear - daysBeforeMonth(fromMarch) + 1;
  const year = 100 * century + yearInCentury + (fromMarch < 10 ? 0 : 1);
  return year * 10_000 + (fromMarch < 10 ? fromMarch + 3 : fromMarch - 9) * 100 + day;
}

/** The inverse of `dateOfDays`. A day that the month lacks runs over into the next. */
export function daysOfDate(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = (years >> 2) - Math.floor(years / 100) + Math.floor(years / 400);
  return (
    365 * years +
    leapDays +
    daysBeforeMonth(month > 2 ? month - 3 : month + 9) +
    day -
    1 -
    DAYS_FROM_YEAR_ZERO
  );
}

function daysBeforeMonth(fromMarch: number): number {
  return ((DAYS_PER_5_MONTHS * fromMarch + 2) / 5) | 0;
}
