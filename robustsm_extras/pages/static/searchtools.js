// The search page. It first lists the entries of the reference that have the very name that was asked for. Then it
// lists each other page at most once, by its best passage, with the words in their context.
// Sphinx supplies `Stemmer` and `stopwords`. The index, which search.py writes, calls `showResults`.
const WORD = /([\p{L}\p{N}]+)/u;
const OPTION_OR_WORD = /(--[\w-]+|[\p{L}\p{N}]+)/u;
const CONTEXT = { before: 16, length: 66 }; // in words and the gaps between them
const POINTS = { inHeading: 6, phraseInHeading: 6, phraseInText: 3, mostInText: 5, howTo: 4 };

function wordsOf(text) {
  return text.toLowerCase().split(WORD).filter((_, k) => k % 2);
}

// For each word of the query, a test of whether another word is a form of it or begins with it.
function testsFor(query) {
  const stemmer = new Stemmer();
  const words = wordsOf(query);
  const telling = words.filter(word => !new Set(stopwords).has(word));
  return (telling.length ? telling : words).map(wanted => {
    const stem = stemmer.stemWord(wanted);
    const beginning = stem.slice(0, -1); // all forms share it, and it is much quicker to check than the stem
    const isForm = word => word.startsWith(beginning) && stemmer.stemWord(word) === stem;
    return word => isForm(word) || (wanted.length > 3 && word.startsWith(wanted));
  });
}

// How well a passage answers the query. It scores 0 unless it has every word.
function score(passage, query, tests) {
  const heading = wordsOf(passage.heading);
  const text = wordsOf(passage.text);
  const hasPhrase = words => ` ${words.join(" ")} `.includes(` ${wordsOf(query).join(" ")} `);
  const points = tests.map(
    test => POINTS.inHeading * heading.some(test) + Math.min(text.filter(test).length, POINTS.mostInText),
  );
  if (!points.length || points.includes(0)) return 0;
  const forPhrase = POINTS.phraseInHeading * hasPhrase(heading) + POINTS.phraseInText * hasPhrase(text);
  return points.reduce((sum, each) => sum + each, forPhrase);
}

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// The text around the first word that was searched for, or the opening if the heading has such a word.
function context({ heading, text }, tests) {
  const pieces = text.split(OPTION_OR_WORD);
  const isWanted = piece => tests.some(test => wordsOf(piece).some(test));
  const marked = piece => (isWanted(piece) ? make("mark", {}, piece) : piece);
  const keptWhole = piece => make("span", { className: piece.startsWith("--") ? "whole" : "" }, marked(piece));
  const first = isWanted(heading) ? 0 : Math.max(pieces.findIndex(isWanted), 0);
  const start = Math.max(first - CONTEXT.before, 0);
  const end = start + CONTEXT.length;
  const shown = pieces.slice(start, end).map(keptWhole);
  return make("p", {}, start > 0 ? "… " : "", ...shown, end < pieces.length ? " …" : "");
}

function listItem({ page, passage }, tests) {
  const isOpening = passage === page.passages[0];
  const title = isOpening ? page.title : `${page.title} › ${passage.heading}`;
  const link = make("a", { href: `${page.path}#${passage.anchor}` }, title);
  return make("li", {}, make("small", {}, page.part), link, context(passage, tests));
}

// The entries whose full name ends in the query. Those with the same capitals come first, and then the shorter names.
function entriesNamed(query, pages) {
  const ending = "." + query.trim().replace(/^rsm\./, "robustsm.").replace(/\(\)$/, "");
  const name = ({ passage }) => `.${passage.heading}`;
  const sameCapitals = entry => name(entry).endsWith(ending);
  return pages
    .filter(page => page.path.startsWith("reference/"))
    .flatMap(page => page.passages.map(passage => ({ page, passage })))
    .filter(entry => name(entry).toLowerCase().endsWith(ending.toLowerCase()))
    .sort((one, other) => sameCapitals(other) - sameCapitals(one) || name(one).length - name(other).length);
}

// The best passage of each page that answers the query, with the best page first.
function bestPassages(query, tests, pages) {
  const results = [];
  for (const page of pages) {
    const scores = page.passages.map(passage => score(passage, query, tests));
    const best = Math.max(...scores);
    const passage = page.passages[scores.indexOf(best)];
    if (best > 0) results.push({ page, passage, points: best + POINTS.howTo * page.howTo });
  }
  return results.sort((one, other) => other.points - one.points);
}

function showResults(pages) {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const tests = testsFor(query);
  const entries = entriesNamed(query, pages);
  const otherPages = pages.filter(page => !entries.some(entry => entry.page === page));
  const results = [...entries, ...bestPassages(query, tests, otherPages)];

  const heading = results.length ? `Pages with “${query}”` : `No page has “${query}”`;
  const list = make("ul", { className: "search" }, ...results.map(result => listItem(result, tests)));
  document.getElementById("search-results").append(make("h2", {}, query ? heading : "Search"), list);
  document.querySelector("input[name=q]").value = query;
}
