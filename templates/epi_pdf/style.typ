// Libertinus and DejaVu Sans Mono come with Typst. Other scripts fall back to the system's fonts.
#let sans = ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans", "Libertinus Serif")
#let rule = 0.5pt + luma(190)

#set page(paper: "a4", margin: (x: 22mm, y: 22mm), numbering: "1")
#set text(font: "Libertinus Serif", size: 11pt)
// Curling the quotes would change labels that users typed.
#set smartquote(enabled: false)
#set par(leading: 0.6em, spacing: 0.95em)
#show heading: set text(font: sans)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 19pt)
#show heading.where(level: 2): set text(size: 12.5pt)
#show link: set text(fill: rgb("#0067a6"))

#show raw.where(block: true): set text(size: 8pt)
#show raw.where(block: true): it => if it.lang == "python" {
  block(width: 100%, inset: 7pt, radius: 3pt, fill: luma(244), it)
} else {
  block(width: 100%, inset: (left: 8pt, y: 3pt), stroke: (left: 1.5pt + luma(200)), it)
}
#show quote.where(block: true): it => block(
  above: 0.9em,
  below: 1.2em,
  inset: (left: 9pt, y: 3pt),
  stroke: (left: 1.5pt + luma(200)),
  it.body,
)

#set table(
  inset: (x: 5pt, y: 3.5pt),
  stroke: (_, y) => if y == 0 { (top: 0.8pt, bottom: 0.4pt) },
)
#set table.hline(stroke: 0.4pt)
#show table: set text(font: sans, size: 8.5pt)
#show table: it => block(stroke: (bottom: 0.8pt), it)
#show table.cell.where(y: 0): set text(weight: "bold")
// pandoc wraps each table in a centered figure, which would not break across pages.
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): it => {
  let body = if it.body.func() == align { it.body.body } else { it.body }
  align(left, block(body))
  it.caption
}

// pandoc rounds TeX's thin negative space to a whole em, which would overprint.
#let h(amount) = std.h(if amount == -1em { -0.167em } else { amount })

// pandoc's output calls this.
#let horizontalrule = line(length: 100%, stroke: rule)
