/** Numbers from 0 up to 1 that depend only on `seed`, which may be any text. */
export function seeded(seed) {
  let state = 0x811c9dc5;
  for (const character of String(seed)) state = Math.imul(state ^ character.codePointAt(0), 0x01000193);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

export const between = (random, least, most) => least + Math.floor(random() * (most - least + 1));
export const pick = (random, list) => list[between(random, 0, list.length - 1)];

const list = (text) => text.split(/\s+/);
const WORDS = {
  name: list("Amara Björn Chidi Dolores Eun-ji Farouk Giulia Hiroshi Ingrid Joaquín Kwame Leila Mateusz Noor Priya"),
  place: list("Lisbon Nairobi Kraków Osaka Valparaíso Tromsø Adelaide Marrakesh Québec Tbilisi Cork Hanoi"),
  noun: list(`invoice harbour schedule orchard contract bridge survey warehouse recipe engine library budget ferry
    manuscript garden shipment ledger workshop festival reservoir timetable kitchen telescope committee vineyard
    prototype forecast tunnel archive market rehearsal pipeline lighthouse estimate clinic quarry catalogue permit`),
  adjective: list(`late narrow revised quiet expensive northern damaged careful provisional crowded unusual older
    seasonal reliable unfinished modest second brittle generous overdue coastal shared temporary handwritten`),
  verb: list(`inspected moved postponed described replaced measured approved questioned repaired compared sold found
    cancelled photographed reopened borrowed summarised doubled ignored recommended mapped insured cleaned`),
  link: list("because although after before while unless since whereas"),
  near: list("near behind with for beside without under beyond"),
};
const SENTENCES = [
  "{name} {verb} the {adjective} {noun} {near} the {noun}, {link} it was not what they had asked for.",
  "In {place}, the {noun} was {verb} {number} times {link} the {adjective} {noun} had been {verb}.",
  "Has anyone {verb} the {noun} that {name} {verb} in {place}?",
  "The {adjective} {noun} costs about {number} euros, which is more than we paid for the {noun} last year.",
  "We {verb} one {noun} and then {verb} the other, so there is no need to wait for {name}.",
  '"It is too {adjective}," said {name}, who had {verb} every {noun} between {place} and {place}.',
  "If the {noun} is still {adjective} by the end of the week, it will have to be {verb} {near} the {noun}.",
  "Nobody {verb} the {adjective} {noun}.",
];

/** Made-up English of exactly `words` words. */
export function prose(random, words) {
  const fill = (_, kind) => (kind === "number" ? between(random, 2, 9999) : pick(random, WORDS[kind]));
  const text = [];
  while (text.length < words) text.push(...list(pick(random, SENTENCES).replace(/{(\w+)}/g, fill)));
  return text.slice(0, words).join(" ");
}
