// A widget as a figure. All its text arrives as JSON strings, so none is read as markup.
#let widget(data) = {
  set text(font: sans, size: 9pt)
  let color(role) = rgb(data.colors.at(role))

  let readouts(minor, size) = {
    let chosen = data.readouts.filter(readout => readout.minor == minor)
    if chosen.len() == 0 { return }
    grid(
      columns: (1fr,) * chosen.len(),
      column-gutter: 6pt,
      ..chosen.map(readout => block(
        inset: (left: 6pt, y: 1pt),
        stroke: (left: 2pt + color(if minor { "rule" } else { readout.role })),
        stack(
          spacing: 4.5pt,
          text(size: 8.5pt, weight: "bold", readout.label),
          text(size: size, weight: "bold", fill: color(readout.role), readout.text),
          text(size: 8pt, fill: color("muted"), readout.detail),
        ),
      )),
    )
  }

  // A pixel of a chart becomes 0.66 points, so that two charts fit across the page.
  let charts = data.charts.map(chart => image(
    chart.file,
    alt: chart.alt,
    width: chart.width * 0.66pt,
  ))
  let rows = charts.chunks(2).map(pair => grid(columns: 2, column-gutter: 14pt, ..pair))

  block(width: 100%, inset: 10pt, radius: 4pt, stroke: rule, above: 1.2em, below: 1.2em, {
    block(breakable: false, sticky: true, {
      block(text(size: 11.5pt, weight: "bold", data.title))
      block(text(size: 9.5pt, data.sentence))
      readouts(false, 17pt)
      rows.first()
    })
    for row in rows.slice(1) { block(breakable: false, row) }
    block(breakable: data.strata.len() > 12, {
      readouts(true, 11pt)
      block(sticky: true)[*Settings.* #data.settings]
      if data.strata.len() > 0 {
        table(
          columns: data.strata.first().len(),
          align: (x, _) => if x == 0 { left } else { right },
          table.header(..data.strata.first()),
          ..data.strata.slice(1).flatten(),
        )
      }
      text(size: 8pt, fill: color("muted"), data.notes)
    })
  })
}
