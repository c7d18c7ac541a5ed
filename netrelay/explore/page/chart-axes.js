// The chart's axes. Each gives `at(value)` in pixels, and `marks` as [pixel, text].

import { extent, shortened, spelled, ticks } from "./scales.js";

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

const power = (exponent) =>
  exponent
    ? `10${String(exponent)
        .replace("-", "⁻")
        .replace(/\d/g, (d) => SUPERSCRIPTS[d])}`
    : "1";

function linear([low, high], [start, end], spacing) {
  const room = 0.04 * (high - low) || Math.abs(low) / 10 || 1;
  const [from, to] = [low - room, high + room];
  const at = (value) => start + ((value - from) / (to - from)) * (end - start);
  const values = ticks(from, to, Math.abs(end - start) / spacing);
  return { at, marks: values.map((value) => [at(value), spelled(value)]) };
}

function logarithmic([low, high], [start, end], spacing) {
  const from = Math.floor(Math.log10(low));
  const to = Math.max(Math.ceil(Math.log10(high)), from + 1);
  const at = (value) =>
    start + ((Math.log10(Math.max(value, 1e-300)) - from) / (to - from)) * (end - start);
  const exponents = ticks(from, to, Math.min(to - from, Math.abs(end - start) / spacing));
  return { at, marks: exponents.map((exponent) => [at(10 ** exponent), power(exponent)]) };
}

/** Values that are not numbers are evenly spaced. */
export function xAxis(values, range) {
  const distinct = [...new Set(values)];
  if (distinct.every((value) => typeof value === "number")) {
    const [low, high] = extent(distinct);
    const middle = distinct.toSorted((a, b) => a - b)[distinct.length >> 1];
    const isWide = low > 0 && high >= 50 * low && middle < high / 4;
    return (isWide ? logarithmic : linear)([low, high], range, 60);
  }
  const width = (range[1] - range[0]) / distinct.length;
  const at = (value) => range[0] + (distinct.indexOf(value) + 0.5) * width;
  const every = Math.ceil(40 / width);
  const named = distinct.filter((_, index) => index % every === 0);
  const letters = Math.floor((width * every) / 7.5);
  return { at, marks: named.map((value) => [at(value), shortened(String(value), letters)]) };
}

export function yAxis(values, isLogarithmic, range) {
  const usable = values.filter((value) => value !== null && (value > 0 || !isLogarithmic));
  const ends = usable.length ? extent(usable) : [0.1, 1];
  return isLogarithmic ? logarithmic(ends, range, 22) : linear(ends, range, 36);
}
