// The functions of scipy.special that traced formulas use.

/**
 * scipy.special.chdtrc for whole degrees of freedom, from the series for the incomplete gamma
 * function. It is accurate to about 1e-13 in absolute terms.
 * @param {number} df
 * @param {number} statistic
 */
export function chiSquareTail(df, statistic) {
  if (Number.isNaN(df + statistic)) return Number.NaN;
  const x = statistic / 2;
  if (x > 600) return 0;
  let term = Math.exp(-x) * (df % 2 ? 2 * Math.sqrt(x / Math.PI) : x);
  let below = 0;
  for (let shape = df % 2 ? 0.5 : 1; shape <= df / 2 || shape < x || term > 1e-18; shape++) {
    if (shape >= df / 2) below += term;
    term *= x / (shape + 1);
  }
  return Math.max(0, 1 - below);
}

/** The log of the normal density. @param {number} z */
function logDensity(z) {
  return -(z * z + Math.log(2 * Math.PI)) / 2;
}

/**
 * The normal tail beyond z over the density at z, for z of 0 or more. Near the middle it comes
 * from the series for the area, and further out from Laplace's continued fraction.
 * @param {number} z
 */
function millsRatio(z) {
  let rest = 0;
  if (z < 2.5) {
    for (let term = z, n = 3; rest + term !== rest; term *= (z * z) / n, n += 2) rest += term;
    return 0.5 * Math.exp(-logDensity(z)) - rest;
  }
  for (let n = 80; n > 0; n--) rest = n / (z + rest);
  return 1 / (z + rest);
}

/** scipy.special.ndtr, which also gives up at about 1e-310. @param {number} x */
export function normalCdf(x) {
  const z = Math.abs(x);
  if (z === 0) return 0.5;
  const tail =
    (z * z) / 2 > Math.log(Number.MAX_VALUE) ? 0 : Math.exp(logDensity(z)) * millsRatio(z);
  return x < 0 ? tail : 1 - tail;
}

/** scipy.special.ndtri, by Newton's method on the log of the tail. @param {number} p */
export function normalQuantile(p) {
  if (p === 0.5) return 0;
  const target = Math.log(Math.min(p, 1 - p));
  let z = Math.sqrt(-2 * target);
  for (let round = 0; round < 8 && Number.isFinite(z); round++) {
    const ratio = millsRatio(z);
    z += (logDensity(z) + Math.log(ratio) - target) * ratio;
  }
  return p < 0.5 ? -z : z;
}
