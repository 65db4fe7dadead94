// The words of a name or a query, in the forms in which search.js compares them, and the typos between two words.

/** What people type for the letters that Unicode does not take apart into a plain letter and an accent. */
const PLAIN_LETTERS = {
  æ: "ae",
  ð: "d",
  đ: "d",
  ə: "e",
  ħ: "h",
  ı: "i",
  ł: "l",
  ŋ: "n",
  ø: "o",
  œ: "oe",
  ß: "ss",
  ŧ: "t",
  þ: "th",
  ς: "σ",
};
/** The letters that are also typed as two, as in Koeln and Aarhus. */
const LETTER_PAIRS = { ä: "ae", å: "aa", đ: "dj", ö: "oe", ø: "oe", ü: "ue" };

/** The words that are often cut short, each with its short forms. */
const ABBREVIATIONS = {
  avenue: ["av", "ave", "avs"],
  bahnhof: ["bf", "bhf"],
  boulevard: ["bd", "blvd"],
  broadway: ["bway"],
  center: ["centre", "ctr"],
  court: ["ct"],
  drive: ["dr"],
  east: ["e"],
  fort: ["ft"],
  hauptbahnhof: ["hbf"],
  heights: ["hts"],
  highway: ["hwy"],
  international: ["intl"],
  junction: ["jct", "jn"],
  lane: ["ln"],
  mount: ["mt"],
  north: ["n"],
  park: ["pk"],
  parkway: ["pkwy"],
  place: ["pl"],
  plac: ["pl"],
  platz: ["pl"],
  plaza: ["pl", "plz"],
  point: ["pt"],
  road: ["rd"],
  saint: ["st"],
  sainte: ["ste"],
  sankt: ["st"],
  south: ["s"],
  square: ["sq"],
  station: ["sta", "stn"],
  strasse: ["str"],
  street: ["st", "str", "sts"],
  turnpike: ["tpke"],
  ulica: ["ul"],
  west: ["w"],
};
const ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];

/** The ending of 1st or 86th, also while it is half typed. In 86st and 11st it is a street, and stays. */
const ORDINAL_ENDING = /(?<=\d)(?:th?|nd?|rd?)\b|(?<=1)(?<!11)st\b/g;
/** A word is a run of digits or one of letters. */
const WORD = /\p{N}+|[\p{L}\p{M}]+/gu;

/** For a short form or an ordinal, what it may stand for. */
const MEANINGS = new Map(ORDINALS.map((ordinal, index) => [ordinal, [String(index + 1)]]));
for (const [full, shortForms] of Object.entries(ABBREVIATIONS)) {
  for (const short of shortForms) MEANINGS.set(short, [...(MEANINGS.get(short) ?? []), full]);
}

function replaceLetters(word, replacements) {
  return word.replace(/[^a-z0-9]/g, (letter) => replacements[letter] ?? letter);
}

function withoutAccents(word) {
  return replaceLetters(word.normalize("NFD").replace(/\p{M}/gu, ""), PLAIN_LETTERS);
}

/** The spellings that a word stands for. The first is the word itself, in plain letters. */
function formsOf(word) {
  const spellings = [withoutAccents(word), withoutAccents(replaceLetters(word, LETTER_PAIRS))];
  const meanings = MEANINGS.get(spellings[0]) ?? [];
  const streets = spellings.map((spelling) => spelling.replace(/str$/, "strasse")); // As in Kantstr.
  return [...new Set([...spellings, ...meanings, ...streets])];
}

/** The words of a text, each as the list of its forms. Case and punctuation make no difference. */
function wordsOf(text) {
  const lowered = text.normalize("NFKC").toLowerCase();
  const tidied = lowered.replace(/['’‘`ʻʼ]/g, "").replaceAll("&", " and ").replace(ORDINAL_ENDING, "");
  const words = (tidied.match(WORD) ?? []).map(formsOf);
  return words.filter(([plain]) => plain !== "");
}

function isNumber(word) {
  return /^\p{N}/u.test(word);
}

/** Whether a word, such as Street or North, is in too many names to tell which station is meant. */
function isCommonplace(forms) {
  return forms.some((form) => form.length === 1 || Object.hasOwn(ABBREVIATIONS, form));
}

/**
 * The fewest slips that make `typed` out of a beginning of `word`, or Infinity if that takes more than `most`.
 * A slip adds, drops or changes a letter, or swaps two neighbours: this is the optimal string alignment distance.
 */
function typosBetween(typed, word, most) {
  if (word.length < typed.length - most) return Infinity;
  let beforeLast = [];
  let last = [];
  for (let column = 0; column <= word.length; column++) last.push(column);
  for (let row = 1; row <= typed.length; row++) {
    const slips = [row];
    for (let column = 1; column <= word.length; column++) {
      const change = typed[row - 1] === word[column - 1] ? 0 : 1;
      slips[column] = Math.min(last[column - 1] + change, last[column] + 1, slips[column - 1] + 1);
      const isSwap = typed[row - 1] === word[column - 2] && typed[row - 2] === word[column - 1];
      if (isSwap) slips[column] = Math.min(slips[column], beforeLast[column - 2] + 1);
    }
    if (Math.min(...slips) > most) return Infinity;
    beforeLast = last;
    last = slips;
  }
  return Math.min(...last);
}
