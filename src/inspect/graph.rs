//! An explanation as a graph.

use super::explain::Explanation;
use super::text::quoted;

fn label<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    let lines: Vec<_> = lines.into_iter().map(escaped).collect();
    format!("label=\"{}\"", lines.join("\\n"))
}

/// Graphviz expands HTML entities in a label, and copies into an SVG even the characters that XML
/// forbids. Those are the two here, and control characters, which `quoted` spells out.
fn escaped(line: &str) -> String {
    let line = line.replace('\u{fffe}', r"\u{fffe}").replace('\u{ffff}', r"\u{ffff}");
    quoted(&line).replace('&', "&amp;")
}

impl Explanation {
    /// The explanation as a Graphviz graph, for `dot -Tsvg`. An arrow leads from an operation to
    /// one that waits for it; those implied by others are left out.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// let dot = rt.explain_op(&Get(0)).to_dot();
    /// assert!(dot.starts_with("digraph") && dot.contains("op0 -> read"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn to_dot(&self) -> String {
        let mut lines =
            vec!["node [shape=box, fontname=sans]".to_owned(), "edge [fontname=sans]".to_owned()];
        let summary = self.summary();
        if !summary.is_empty() {
            lines.push(format!(
                "older [{}, style=dashed]",
                label(summary.iter().map(String::as_str))
            ));
        }
        if let Some(read) = &self.read {
            lines.push(format!("read [{}, style=\"rounded,bold\"]", label([read.as_str()])));
        }
        for (at, step) in self.steps.iter().enumerate() {
            let origin = step.issued_at().to_string();
            lines.push(format!(
                "op{at} [{}]",
                label([&*step.description, &step.footprint, &origin])
            ));
            for (waiter, conflict) in &step.waiters {
                let waiter = waiter.map_or_else(|| "read".to_owned(), |later| format!("op{later}"));
                lines.push(format!(
                    "op{at} -> {waiter} [{}]",
                    label([format!(" {conflict}").as_str()])
                ));
            }
        }
        format!("digraph trace {{\n  {};\n}}\n", lines.join(";\n  "))
    }
}
