// Building the page. Text only ever goes in as text, so a name cannot become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const option = (value, text = value) => element("option", { value }, text);

const theme = getComputedStyle(document.documentElement);
export const themed = (name) => theme.getPropertyValue(`--${name}`).trim();
