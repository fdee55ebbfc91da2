//! A profile's timeline, in Chrome's trace format.

use std::io::{self, BufWriter, Write};

use super::profile::Profile;
use super::text::quoted;

impl Profile {
    /// Writes when each operation ran, and on which thread, as JSON that Perfetto and
    /// `chrome://tracing` open. It holds the first 2^20 runs.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.start_profile();
    /// rt.run(Set(0, 7))?;
    ///
    /// let mut json = Vec::new();
    /// rt.finish_profile().write_chrome_trace(&mut json)?;
    /// assert!(String::from_utf8(json)?.contains(r#""name":"Set""#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The writer's.
    pub fn write_chrome_trace(&self, writer: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(writer);
        write!(out, r#"{{"traceEvents":["#)?;
        for (number, span) in self.spans.iter().enumerate() {
            write!(
                out,
                r#"{}{{"name":"{}","ph":"X","ts":{:.3},"dur":{:.3},"pid":1,"tid":{},"args":{{"issued_at":"{}","forced_at":"{}"}}}}"#,
                if number == 0 { "\n" } else { ",\n" },
                quoted(span.name),
                span.start.as_secs_f64() * 1e6,
                span.length.as_secs_f64() * 1e6,
                span.thread,
                quoted(&span.issued_at.to_string()),
                quoted(&span.forced_at.to_string()),
            )?;
        }
        writeln!(out, "\n]}}")?;
        out.flush()
    }
}
