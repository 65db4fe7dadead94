// Which stations a typed text may mean, the likeliest first. Both pickers share one search.
// Each word of the query is matched with the best word of a name, in any order. spelling.js says what a word is.

/**
 * How a word of the query matches, from the best to the worst. A station's match is of the kind of its worst word.
 * A `near` word has a typo, or lies inside a word of the name. The name lacks a `missing` word altogether.
 */
const KIND = { whole: 0, beginning: 1, near: 2, missing: 3 };

/** Among matches of one kind, the lowest sum of these costs comes first. */
const COST = {
  /** For a word of the query, by how it matches. */
  otherForm: 0.1,
  beginning: 0.5,
  inside: 1,
  typo: 1.5,
  missing: 3,
  /** For a word that matches only what tells namesakes apart, such as a line. */
  qualifier: 0.6,
  /** For each word of the station's label that the query does not have. */
  leftOver: 0.1,
  /** For a name that does not begin with the query, and for one that does not even have its words in a row. */
  notAtStart: 0.25,
  outOfOrder: 0.4,
};

/** A word must have so many letters to be allowed one typo, and two. */
const LETTERS_FOR_TYPOS = [4, 8];
/** Words that people add to a name, and whose absence from it is no sign of another station. */
const FILLERS = new Set(["and", "bahnhof", "gare", "station", "stop", "subway", "the"]);
/** No name has more words. The rest of a long text that was pasted in would only take time. */
const MOST_WORDS = 16;
const NAME_ORDER = new Intl.Collator("en", { numeric: true });

/** How the `forms` of a word of the query match one form of a word of a name, as `{kind, cost}`, or null. */
function matchWord(forms, term) {
  const [typed] = forms;
  if (typed === term) return { kind: KIND.whole, cost: 0 };
  if (forms.includes(term)) return { kind: KIND.whole, cost: COST.otherForm };
  if (term.startsWith(typed)) return { kind: KIND.beginning, cost: COST.beginning };
  if (isNumber(typed)) return null; // 68 St is another station than 86 St.
  if (term.includes(typed)) return { kind: KIND.near, cost: COST.inside };
  const allowed = LETTERS_FOR_TYPOS.filter((letters) => typed.length >= letters).length;
  const typos = allowed ? typosBetween(typed, term, allowed) : Infinity;
  return typos === Infinity ? null : { kind: KIND.near, cost: COST.typo * typos };
}

/** The same for several words of a name that are typed without their spaces, which allows no typo. */
function matchRun([typed], run) {
  if (run === typed) return { kind: KIND.whole, cost: COST.otherForm };
  return run.startsWith(typed) ? { kind: KIND.beginning, cost: COST.beginning + COST.otherForm } : null;
}

/** The words in plain letters, with a space before each. */
function phraseOf(words) {
  return words.map(([plain]) => ` ${plain}`).join("");
}

/** A station's name, taken apart for matching. */
class Entry {
  constructor({ name, label }) {
    this.name = name;
    this.words = wordsOf(name);
    /** The words after so many only tell namesakes apart. */
    this.labelLength = name === label ? this.words.length : wordsOf(label).length;
    this.phrase = phraseOf(this.words);
    /** Neighbouring words run together, as in Bayfair, each with the positions of those words. */
    this.runs = [];
    for (let second = 1; second < this.labelLength; second++) {
      const [first] = this.words[second - 1];
      if (isNumber(first)) continue;
      for (const form of this.words[second]) this.runs.push({ text: first + form, positions: [second - 1, second] });
    }
  }

  /** The best match of a word of the query, as `{kind, cost, positions}`, or null. `taken` positions come last. */
  bestFor(word, taken) {
    let best = null;
    const offer = (match, extraCost, positions) => {
      const cost = match.cost + extraCost + (taken.has(positions[0]) ? COST.leftOver : 0);
      if (!best || cost < best.cost) best = { kind: match.kind, cost, positions };
    };
    for (const [position, forms] of this.words.entries()) {
      const qualifierCost = position < this.labelLength ? 0 : COST.qualifier;
      for (const form of forms) {
        const match = word.matchOf(form);
        if (match) offer(match, qualifierCost + (form === forms[0] ? 0 : COST.otherForm), [position]);
      }
    }
    for (const { text, positions } of this.runs) {
      const match = matchRun(word.forms, text);
      if (match) offer(match, 0, positions);
    }
    return best;
  }

  /** How the whole query matches, as `{kind, cost}`, or null. */
  match({ words, phrase }) {
    if (phrase === this.phrase) return { kind: KIND.whole, cost: -1 };
    const taken = new Set();
    let kind = KIND.whole;
    let cost = this.orderCost(phrase);
    let lacking = 0;
    let hasTellingWord = false;
    for (const word of words) {
      const best = this.bestFor(word, taken);
      if (best) {
        kind = Math.max(kind, best.kind);
        cost += best.cost;
        for (const position of best.positions) taken.add(position);
        hasTellingWord ||= best.kind <= KIND.beginning && !word.isCommonplace;
      } else {
        cost += COST.missing;
        if (!word.isFiller) lacking += 1;
      }
    }
    if (!taken.size) return null;
    if (lacking && (!hasTellingWord || 2 * lacking > words.length)) return null;
    const leftOver = this.labelLength - [...taken].filter((position) => position < this.labelLength).length;
    return { kind: lacking ? KIND.missing : kind, cost: cost + COST.leftOver * leftOver };
  }

  orderCost(phrase) {
    if (this.phrase.startsWith(phrase)) return 0;
    return this.phrase.includes(phrase) ? COST.notAtStart : COST.outOfOrder;
  }
}

/** A word of the query. Many names share their words, so it remembers how it matches each. */
class QueryWord {
  constructor(forms) {
    this.forms = forms;
    this.isCommonplace = isCommonplace(forms);
    this.isFiller = forms.some((form) => FILLERS.has(form));
    this.known = new Map();
  }

  matchOf(term) {
    if (!this.known.has(term)) this.known.set(term, matchWord(this.forms, term));
    return this.known.get(term);
  }
}

class StationSearch {
  constructor(stations) {
    this.stations = stations;
    /** They are made for the first search, so that the page opens sooner. */
    this.entries = null;
  }

  /**
   * The matches of a text, each as `{station, isReachable, isGuess}`. A guess lacks a word of the text. Among matches
   * of one kind, the stations that pass the test `isReachable` come first.
   */
  find(text, isReachable) {
    this.entries ??= this.stations.map((station) => new Entry(station));
    const words = wordsOf(text).slice(0, MOST_WORDS);
    const query = { words: words.map((forms) => new QueryWord(forms)), phrase: phraseOf(words) };
    const matches = [];
    for (const [station, entry] of this.entries.entries()) {
      const match = words.length ? entry.match(query) : matchSigns(text, entry.name);
      if (!match) continue;
      const isGuess = match.kind === KIND.missing;
      matches.push({ station, name: entry.name, isReachable: isReachable(station), isGuess, ...match });
    }
    const hasGoodMatch = matches.some((match) => match.isReachable && !match.isGuess);
    return matches.filter((match) => !(match.isGuess && hasGoodMatch)).sort(compareMatches);
  }
}

/** A text without any word is sought as it is. An empty one so lists all stations. */
function matchSigns(text, name) {
  return name.includes(text.trim()) ? { kind: KIND.whole, cost: 0 } : null;
}

function compareMatches(one, other) {
  if (one.kind !== other.kind) return one.kind - other.kind;
  if (one.isReachable !== other.isReachable) return one.isReachable ? -1 : 1;
  return one.cost - other.cost || NAME_ORDER.compare(one.name, other.name);
}
