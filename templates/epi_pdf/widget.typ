// A widget as a figure.

#let settings(body) = block(sticky: true, below: 8pt, text(size: 8.5pt, body))

#let widget(title, sentence, numbers, chart-rows, details) = {
  set text(font: sans, size: 9pt)
  set par(leading: 0.5em)

  let readouts(minor, size) = {
    let chosen = numbers.filter(readout => readout.minor == minor)
    if chosen == () { return }
    block(breakable: false, grid(
      columns: (1fr,) * if chosen.len() > 5 { calc.ceil(chosen.len() / 2) } else { chosen.len() },
      gutter: 8pt,
      ..chosen.map(readout => block(
        inset: (left: 6pt, y: 1pt),
        stroke: (left: 2pt + color(if minor { "rule" } else { readout.role })),
        stack(
          spacing: 4.5pt,
          text(size: 8pt, weight: "bold", readout.label),
          text(size: size, weight: "bold", fill: color(readout.role), readout.text),
          ..if readout.detail != "" { (text(size: 7.5pt, fill: color("muted"), readout.detail),) },
        ),
      )),
    ))
  }

  let rows = chart-rows.map(row => grid(columns: row.len(), column-gutter: 8pt, ..row))
  let head = block(breakable: false, sticky: true, {
    if title != "" { block(text(size: 11pt, weight: "bold", title)) }
    block(text(size: 9.5pt, sentence))
    readouts(false, 16pt)
  })
  block(width: 100%, inset: 10pt, radius: 4pt, stroke: hairline, layout(room => {
    // Taking a tall chart to the next page whole could leave half of this one empty. So only the
    // chart waits, while the numbers and settings fill the page.
    let height(part) = measure(part, width: room.width).height
    let is-tall = rows.any(row => height(head) + height(row) > 0.46 * room.height)
    let put = if is-tall { place.with(top, float: true, clearance: 1em) } else {
      block.with(breakable: false)
    }
    head
    block(width: 100%, {
      rows.map(put).join()
      readouts(true, 10.5pt)
      // Room is held for a caption, which would otherwise sometimes start a page alone.
      block(width: 100%, inset: (bottom: 20pt), below: 0pt, details)
      v(-20pt)
    })
  }))
}
