// The string tables, one JSON file for each language.
const languages = ["en", "zh"];
const tables = {};
let language = localStorage.getItem("language") ?? (navigator.language.startsWith("zh") ? "zh" : "en");

export async function loadStrings() {
  for (const name of languages) {
    tables[name] = await (await fetch(`${name}.json`)).json();
  }
}

// {0}, {1} and so on stand for the values.
/** @param {string} key @param {...(string | number)} values */
export function text(key, ...values) {
  const template = tables[language][key] ?? key;
  return template.replace(/\{(\d)\}/g, (_, index) => values[index]);
}

// A step or prompt from the station, which speaks English. One with no pattern in the table is shown as it came.
/** @param {string} english */
export function translate(english) {
  const { patterns, words } = tables[language];
  for (const [pattern, template] of Object.entries(patterns)) {
    const found = english.match(new RegExp(`^${pattern}$`));
    if (found) {
      return template.replace(/\{(\d)\}/g, (_, index) => words[found[index]] ?? found[index]);
    }
  }
  return words[english] ?? english;
}

// The table's own sentence for a kind of message, or else the station's.
/** @param {string} kind @param {string} subject @param {string} english */
export function explain(kind, subject, english) {
  return kind in tables[language] ? text(kind, translate(subject)) : english;
}

export function applyStrings() {
  document.documentElement.lang = text("language_tag");
  for (const element of document.querySelectorAll("[data-text]")) {
    element.textContent = text(element.getAttribute("data-text"));
  }
}

export function switchLanguage() {
  language = languages[(languages.indexOf(language) + 1) % languages.length];
  localStorage.setItem("language", language);
  applyStrings();
}
