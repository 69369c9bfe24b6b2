// The data that pcepath gives the page's scripts, for `tsc --checkJs`. The Rust types of the same
// names say what each field means.

type Box = [left: number, top: number, width: number, height: number];

interface PageData {
  kind: "topology" | "steps" | "comparison";
  title: string;
  remark: string | null;
  requests: Question[];
}

interface Question {
  title: string;
  constraints: string;
  runs: Run[];
  table: string[][];
  remarks: string[];
}

interface Run {
  title: string;
  summary: string;
  map: {
    markup: string;
    bounds: Box;
    focus: Box;
    legend: { sample: string; meaning: string }[];
    remarks: string[];
    nodes: (string | null)[];
    links: (PickedLink | null)[];
  };
  procedure: string;
  opening: string;
  cost: string | null;
  time: number;
  speakers: Viewpoint[];
  messages: Step[];
  busy: [speaker: number, began: number, ended: number][];
  work: Work[];
  answer: Table | null;
  strokes: { line: string; head: string; edge: number | null }[];
  object_lines: string[];
  omission: string | null;
}

type PickedLink = Record<"name" | "metric" | "igp_metric" | "delay" | "bandwidth", string>;

interface Viewpoint {
  name: string;
  about: string;
  domains: number[];
  vertices: number[];
  edges: number[];
  outgoing: { edge: number; vertex: number; weight: string; head: string }[];
}

interface Told {
  strokes: number[];
  vertices: number[];
}

interface Step {
  number: number;
  from: number;
  to: number;
  sent: number;
  received: number;
  type: string;
  flags: string[];
  bytes: number;
  is_lost: boolean;
  is_failure: boolean;
  note: string;
  sentence: string;
  section: string;
  objects: number[];
  carries: number[];
  tells: Told;
}

interface Work {
  kind: string;
  speaker: number;
  from: number;
  until: number | null;
  strokes: number[];
  badges: Record<string, string>;
  table: Table | null;
  sums: Sums | null;
}

interface Table {
  title: string;
  meaning: string;
  columns: string[];
  rows: { cells: string[]; marked: boolean; strokes: number[] }[];
  more: number;
}

interface Sums {
  title: string;
  meaning: string;
  lines: { heading: string; sums: [words: string, isKept: boolean][]; more: number }[];
  more: number;
}

type Flag = [name: string, value: string];

interface Choices {
  procedures: [keyword: string, name: string][];
  requests: [title: string, flags: Flag[]][];
  nodes: string[];
  pces: string[];
}

interface Experiment {
  version: string;
  flags: Flag[];
  command: string;
  choices: Choices | null;
  page: PageData | null;
  warnings: string[];
  error: string | null;
}
