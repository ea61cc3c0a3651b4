// Making SVG elements.

/**
 * @param {string} name
 * @param {Record<string, any>} attributes
 * @param {...(Node | string)} children
 */
export function svgElement(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

/** Return the first SVG element in the server's answer, or null. */
export function parseSvg(/** @type {string} */ markup) {
  return new DOMParser().parseFromString(markup, "text/html").querySelector("svg");
}

/** Read a list such as "1,2.5" from an attribute. */
export function parseNumbers(/** @type {string} */ text) {
  return text.split(",").map(Number);
}
