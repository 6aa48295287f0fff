/** Numbers and times as text. */

/**
 * With a fixed number of decimals, never as minus zero; a dash if there is no value.
 * @param {number | null | undefined} value
 * @param {number} decimals
 */
export function fixed(value, decimals) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "–";
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}

/**
 * As 1:05.3, or 2:01:05.3 from an hour on.
 * @param {number} seconds
 */
export function clock(seconds) {
  const tenths = Math.max(Math.round(seconds * 10), 0);
  const [hours, minutes] = [Math.floor(tenths / 36000), Math.floor(tenths / 600) % 60];
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}
