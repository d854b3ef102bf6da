// What the text of a report calls on.

// Keeps its content on one page, unless it is taller than this share of a page.
#let whole(share, body, ..options) = layout(room => {
  let height = measure(body, width: room.width).height
  block(width: 100%, breakable: height > share * text-height, ..options, body)
})

#let subhead(body) = block(sticky: true, above: 11pt, below: 7pt, {
  text(font: sans, size: 9pt, weight: "bold", body)
})
#let small(body) = text(size: 0.85em, fill: color("muted"), body)
#let note(body, sticky: false) = block(sticky: sticky, above: 6pt, below: 6pt, {
  text(font: sans, size: 7.5pt, fill: color("muted"), body)
})
#let result(body) = block(width: 100%, above: 11pt, below: 13pt, text(size: 10.5pt, body))
#let references(body) = text(size: 9.5pt, body)
#let aside(body) = block(
  width: 100%,
  below: 13pt,
  inset: (left: 10pt, y: 3pt),
  stroke: (left: 1.5pt + color("rule")),
  body,
)
#let warning(body) = block(
  width: 100%,
  breakable: false,
  sticky: true,
  inset: (x: 9pt, y: 7pt),
  fill: rgb("#f9f0d9"),
  stroke: (left: 3pt + rgb("#d99a00")),
  text(font: sans, size: 9pt, body),
)
#let divider = line(length: 100%, stroke: hairline)

#let title-block(body) = block(
  width: 100%,
  below: 16pt,
  inset: (bottom: 11pt),
  stroke: (bottom: 1.2pt + accent),
  {
    set text(font: sans, size: 10pt)
    set par(spacing: 7pt)
    show title: set text(size: 21pt)
    show title: set par(leading: 0.45em)
    show title: set block(below: 12pt)
    title(body)
    if about.subtitle != "" {
      block(below: 14pt, text(size: 13pt, fill: color("muted"), about.subtitle))
    }
    if about.authors != () { par(about.authors.join(", ")) }
    if about.date != "" { par(text(fill: color("muted"), about.date)) }
  },
)
#let abstract(body) = block(below: 16pt, text(size: 10.5pt)[#subhead[Abstract] #body])
#let contents = if about.contents != () {
  subhead[Contents]
  set text(font: sans, size: 9pt)
  set outline.entry(fill: text(fill: color("muted"), repeat(gap: 3pt)[.]))
  show link: set text(fill: color("ink"))
  let listed = about.contents.map(entry => selector(label(entry.at(2))))
  block(below: 20pt, outline(title: none, indent: 1.2em, target: selector.or(..listed)))
}

#let listing(source, size, lang: none, failed: false) = {
  show raw: set text(size: size)
  let frame = if lang == none {
    (inset: (left: 8pt, y: 3pt), stroke: (left: 1.5pt + color(if failed { "crude" } else { "rule" })))
  } else {
    (inset: 7pt, radius: 3pt, fill: color("wash"))
  }
  block(width: 100%, ..frame, raw(source, block: true, lang: lang))
}

#let ruled(size, widths, header-rows, header, body) = block(above: 9pt, below: 11pt, whole(0.3, {
  set text(font: sans, size: size, hyphenate: false)
  set par(leading: 0.45em)
  show math.equation: set text(size: 1.12em)
  show math.equation.where(block: true): set align(left)
  show math.equation.where(block: true): set block(spacing: 0.8em)
  show table.cell: it => if it.y < header-rows { strong(it) } else { it }
  show regex("[!-~]{30,60}"): word => word.text.clusters().map(box).join()
  block(stroke: (bottom: 0.8pt), table(
    columns: widths,
    align: (_, y) => if y < header-rows { bottom } else { top },
    inset: (x: 0.65 * size, y: 0.42 * size),
    stroke: (_, y) => (top: if y == 0 { 0.8pt }, bottom: if y == header-rows - 1 { 0.4pt }),
    ..if header-rows > 0 { (table.header(..header),) },
    ..body,
  ))
}))

// A group's label, in a row that starts a page. It takes no room, so it cannot move the break.
#let again(above, body) = context if locate(above).page() != here().page() { place(body) }

#let caption(body) = {
  set text(font: sans, size: 8.5pt)
  set par(leading: 0.5em)
  body
}
#let numbered-table(anchor, words, body) = block(above: 16pt, below: 16pt, whole(0.45, {
  block(sticky: true, below: 7pt)[#metadata(none)#anchor#caption(words)]
  body
}))
#let numbered-figure(anchor, words, body) = block(above: 16pt, below: 16pt, whole(0.97, {
  block(sticky: true, width: 100%, below: 8pt)[#metadata(none)#anchor#body]
  block(caption(words))
}))

// A widget may take most of a page, so what is under its charts may go on to the next.
#let numbered-widget(anchor, words, body) = block(above: 16pt, below: 16pt, whole(0.35, {
  block(sticky: true, below: 0pt)[#metadata(none)#anchor]
  body
  block(above: 8pt, caption(words))
}))

// TeX's array, with its alignment and its rules.
#let texarray(sides: "", across: (), down: (), ..given) = {
  let rows = if type(given.pos().at(0, default: none)) == array { given.pos() } else { (given.pos(),) }
  let count = calc.max(1, ..rows.map(array.len))
  box(baseline: 50% - 0.25em, grid(
    columns: count,
    inset: (x: 0.55em, y: 0.45em),
    align: (x, _) => horizon + (l: left, c: center, r: right).at(sides.at(x, default: "c")),
    ..across.map(y => grid.hline(y: y, stroke: 0.4pt)),
    ..down.map(x => grid.vline(x: x, stroke: 0.4pt)),
    ..rows.map(row => range(count).map(x => $#row.at(x, default: [])$)).flatten(),
  ))
}

// Evaluated apart, or a name in these templates, such as accent, would hide one in Typst's math.
#let formula(code) = eval(code, mode: "markup", scope: (
  texarray: texarray,
  // pandoc rounds TeX's thin negative space to a whole em, which would overprint.
  h: amount => h(if amount == -1em { -0.167em } else { amount }),
))
