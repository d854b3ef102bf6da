/**
 * The shapes that Python sends. `scene.py` builds them.
 *
 * @typedef {Record<string, any>} Settings
 * @typedef {{steps: any[][], outputs: {problem: any, scene: any, dragged: any}}} Program
 * @typedef {{name: string, spec: any, is_answer: boolean}} Panel
 * @typedef {{kind: string, data: string[], names: string[], implied: Settings}} Call
 * @typedef {{program: Program, panels: Panel[]}} Blueprint
 *
 * @typedef {{label: string, enabled: boolean, settings: Settings}} Button
 * @typedef {{type: "slider", setting: string, column: number | null, label: string,
 *   value: any, min: any, max: any, step: any, log: boolean, origin: number,
 *   shown: boolean}} Slider In a grid, the numbers may be arrays.
 * @typedef {{value: string, label: string,
 *   carries: {settings: Settings, notice: string} | null}} Option
 * @typedef {{type: "choice", setting: string, label: string, value: string,
 *   options: Option[], in_header: boolean}} Choice
 * @typedef {{type: "grid", labels: string[], sliders: Slider[], buttons: Button[]}} Grid
 * @typedef {{type: "counts", setting: string, label: string, rows: string[], columns: string[],
 *   value: number[][] | number[], totals: string[]}} Counts
 * @typedef {{type: "switch", setting: string, label: string, value: boolean}} Switch
 * @typedef {{type: "fourfold", sliders: Slider[], rows: string[], columns: string[],
 *   margins: string[]}} Fourfold
 * @typedef {{type: "strata", chart: string, names_setting: string, names: string[],
 *   heading: string, groups: string[], outcomes: string[], totals: string[],
 *   sliders: Slider[]}} Strata
 * @typedef {(Slider | Choice | Grid | Counts | Switch | Fourfold | Strata) & {shown: boolean,
 *   in_header?: boolean}} Control
 * @typedef {{name: string, label: string, text: string, detail: string, role: string,
 *   minor: boolean}} Readout
 * @typedef {{tables: Record<string, Record<string, any>[]>, params: Record<string, any>,
 *   description: string, height?: number}} Content
 * @typedef {{chart: string, across: number[], up: number[], points: {handle: number,
 *   stratum: number, x: number, y: number, hint: string}[]}} Handles
 * @typedef {{caption: string, groups: string[], headings: string[], rows: string[],
 *   columns: string[][]}} CountsBehind
 * @typedef {{title: string, sentence: string, readouts: Readout[],
 *   charts: Record<string, Content>, controls: Control[], presets: Button[],
 *   notes: string[], warning?: string, fine_print: string[], handles?: Handles,
 *   counts?: CountsBehind}} Scene
 */

/**
 * Where a widget lives: a notebook or a report.
 *
 * @typedef {object} Host
 * @property {Blueprint} blueprint
 * @property {Settings} constants The program's inputs that no control changes, and `_call`.
 * @property {Settings} initial What Reset restores.
 * @property {() => Settings} settings
 * @property {(changes: Settings, dragging: boolean) => void} change If that changes anything,
 *   the host calls the view's `refresh`.
 * @property {import("./toolbar/lecture.js").Lecture} lecture
 * @property {() => Promise<Embed>} embed
 * @property {() => string} [link] An address that restores the settings, if the page has one.
 *
 * @typedef {(element: HTMLElement, spec: any, options: any) => Promise<any>} Embed
 */

/**
 * How a control reads and changes the settings.
 *
 * @typedef {object} Actions
 * @property {() => Settings} settings
 * @property {(changes: Settings) => string} problem Why these changes cannot be made, if so.
 * @property {(changes: Settings) => void} change
 * @property {(dragging: boolean) => void} drag
 * @property {() => boolean} isDragging
 * @property {(stratum: number) => void} choose Keep a stratum lit while none is pointed at.
 * @property {(anchor: Element, message: string) => void} say Show a sentence by a control.
 */

export {};
