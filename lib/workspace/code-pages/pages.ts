// This folder knows the encodings that came before Unicode: which one a file is likely in, and how to read and write it.
// Nothing in such a file names its code page, so each is tried, and the reading that looks most like a language wins.

export interface CodePage {
  /** As people write it. In lower case, it is the label that `TextDecoder` takes. */
  readonly name: string;
  readonly script: "latin" | "other" | "cjk";
  /** For each language, its letters outside ASCII. Unless they are Latin, the most frequent come first. */
  readonly alphabets: readonly string[];
  /** The ranges of lead bytes under which a two-byte code page keeps its everyday characters. */
  readonly everyday?: readonly (readonly [first: number, last: number])[];
  /** Spellings that its languages do not have. */
  readonly unlikely?: RegExp;
}

const CYRILLIC = {
  script: "other",
  alphabets: [
    "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё",
    "оаниівтерскулдмпязьбгчхйцжюшїєщфґ",
    "аиоенрстјвдукмлпзгбчшцћњжљђхфџ",
  ],
  unlikely: /(?<!\p{L})[ыь]|[аеиоуыя][ыьъ]|[бвгджзклмнпрстфхцчшщ]й/giu,
} as const;
const GREEK = {
  script: "other",
  alphabets: ["αοετινρσκηπμυλςάίέόδγήωχθύφώβξζψϊϋΐ"],
  unlikely: /ς\p{L}|[ϊϋΐΰ]/gu,
} as const;
const CENTRAL = {
  script: "latin",
  alphabets: ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
  unlikely: /ř[rl]|ŕ(?!\p{L})|ăo|őe[s ]/giu,
} as const;
const JAPANESE =
  "のにはをたがでてとしいなるれかすまっもんりらうこくー、。ンスルトイ日本人年大国中会社東京都田山名前月円品商市区売上金額";

export const WESTERN: CodePage = {
  name: "Windows-1252",
  script: "latin",
  alphabets: [
    "éèàêçôîûâùëïœü",
    "äöüßé",
    "áéíóúñü",
    "ãõáéíóúâêôçà",
    "àèéìòù",
    "åäöé",
    "æøåé",
    "áðéíóúýþæö",
    "õäöüšž",
    "àçèéíïòóúü",
  ],
  // Letters and signs that stand inside a word when the file is really Central European or Turkish.
  unlikely:
    /[ìù](?=\p{L})|ø[íáìù]|(?<!\p{L})ð|ý(?!\p{L})|ý(?=\p{L}*ý)|õ(?![^\P{L}z])|(?<=\p{L})þ|(?<=\p{L})[£¥¿¡¼¾¹³±¶](?=\p{L})|ã(?=[^oes\P{L}])/giu,
};

/** Of readings that are equally likely, the earlier wins. */
export const CODE_PAGES: readonly CodePage[] = [
  WESTERN,
  { name: "Windows-1250", ...CENTRAL },
  { name: "ISO-8859-2", ...CENTRAL },
  { name: "Windows-1254", script: "latin", alphabets: ["çğıİöşüâ"] },
  { name: "Windows-1251", ...CYRILLIC },
  { name: "KOI8-R", ...CYRILLIC },
  { name: "KOI8-U", ...CYRILLIC },
  { name: "IBM866", ...CYRILLIC },
  { name: "Windows-1253", ...GREEK },
  { name: "ISO-8859-7", ...GREEK },
  {
    name: "Windows-1255",
    script: "other",
    alphabets: ["יוהלארתבמשםנעדקחפסכןגטצזךףץ"],
    unlikely: /[ךםןףץ]\p{L}|[כמנ](?!\p{L})/gu,
  },
  {
    name: "Windows-1256",
    script: "other",
    alphabets: ["اليمونرتبةعدسفهكقأحجشطصىخإزثضذغئءظآؤپچژگک"],
    unlikely: /[ةى]\p{L}/gu,
  },
  {
    name: "Shift_JIS",
    script: "cjk",
    alphabets: [JAPANESE],
    everyday: [
      [0x81, 0x83],
      [0x88, 0x98],
    ],
  },
  {
    name: "GB18030",
    script: "cjk",
    alphabets: [
      "的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于着下自之年过发后作里用好世界名市北京海品价数量金额日期，。、",
    ],
    everyday: [
      [0xa1, 0xa1],
      [0xa3, 0xa3],
      [0xb0, 0xd7],
    ],
  },
  {
    name: "EUC-KR",
    script: "cjk",
    alphabets: ["이다는의에을를하고가지한로서기사은도리자시대인수정어일나있니습요세안녕름김울부산품명금액국"],
    everyday: [
      [0xa1, 0xa1],
      [0xb0, 0xc8],
    ],
  },
  {
    name: "EUC-JP",
    script: "cjk",
    alphabets: [JAPANESE],
    everyday: [
      [0xa1, 0xa1],
      [0xa4, 0xa5],
      [0xb0, 0xcf],
    ],
  },
  {
    name: "Big5",
    script: "cjk",
    alphabets: [
      "的一是不了在人有我他這個們中來上大為和國地到以說時要就出會可也你對生能而子那得於著下自之年過發後作裡用好世界名市台北品價數量金額日期，。、",
    ],
    everyday: [
      [0xa1, 0xa1],
      [0xa4, 0xc6],
    ],
  },
];
