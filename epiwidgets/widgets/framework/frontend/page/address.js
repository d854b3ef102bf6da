// A page's state in its address, as `#place&state`. Browsers send no server what follows the `#`.

/** A page that is shown from memory, as in JupyterLab's viewer, has no address to give out. */
export const hasAddress = ["file:", "http:", "https:"].includes(location.protocol);

/** @param {string} place The id of an element. @param {object} state */
export function addressOf(place, state) {
  const address = new URL(location.href);
  // Jupyter's server may have put its password there.
  if (address.searchParams.has("token")) address.searchParams.delete("token");
  address.hash = `${place}&${encodeURIComponent(JSON.stringify(state))}`;
  return address.href;
}

/**
 * Call `take` with the state in the address, now and whenever the address changes.
 * @param {(state: any, place: string) => void} take
 * @param {(flaw: string, place: string) => void} refuse
 */
export function followLinks(take, refuse) {
  const follow = () => {
    const [, place, text] = location.hash.match(/^#([\w-]*)&(.*)/) ?? [];
    if (text === undefined) return;
    try {
      take(JSON.parse(decodeURIComponent(text)), place);
    } catch {
      refuse("It is damaged, or was cut short.", place);
    }
  };
  addEventListener("hashchange", follow);
  follow();
}
