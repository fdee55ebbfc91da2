//! A read that forces more than expected: how to notice, find the cause, and fix it.
//!
//! Give it a folder to also get the trace as a Graphviz graph and the timeline for Perfetto.

use std::error::Error;
use std::fs::{self, File};
use std::hint::black_box;
use std::path::PathBuf;

use lazy_effects::inspect::Compare;
use lazy_effects::{Inspect, Mode, Resource, lazify};

const PAGES: Resource = Resource::new(0);
const FOOTER: Resource = Resource::new(1);
const PAGE_COUNT: usize = 6;

#[derive(Default)]
struct Report {
    pages: [u64; PAGE_COUNT],
    footer: String,
}

#[lazify(LazyReport)]
impl Report {
    #[reified(writes(PAGES, *page..=*page))]
    fn render(&mut self, page: usize) {
        self.pages[page] =
            (0..1_000_000).fold(page as u64, |ink, stroke| black_box(ink.rotate_left(5) ^ stroke));
    }

    /// The footer shows on every page, so this seemed the careful thing to declare.
    #[reified(writes(PAGES), writes(FOOTER))]
    fn set_footer_broadly(&mut self, text: &str) {
        text.clone_into(&mut self.footer);
    }

    /// What it really touches.
    #[reified(overwrites(FOOTER))]
    fn set_footer(&mut self, text: &str) {
        text.clone_into(&mut self.footer);
    }

    #[reified(reads(PAGES, *page..=*page), reads(FOOTER))]
    fn preview(&self, page: usize) -> String {
        format!("{:x}, {}", self.pages[page], self.footer)
    }
}

fn draft(report: &mut LazyReport, is_fixed: bool) {
    (0..PAGE_COUNT).for_each(|page| report.render(page));
    if is_fixed { report.set_footer("draft") } else { report.set_footer_broadly("draft") }
}

fn main() -> Result<(), Box<dyn Error>> {
    let new_report = |mode| LazyReport::with_mode(Report::default(), mode);
    let compare = |is_fixed| {
        Compare::new().run(
            |mode| Ok(new_report(mode)),
            |report| {
                draft(report, is_fixed);
                Ok(report.preview(0))
            },
        )
    };
    println!(
        "1. Previewing one page of {PAGE_COUNT} should be quick, but laziness gains nothing:\n\n{}\n",
        compare(false)?
    );

    let mut report = new_report(Mode::Lazy);
    report.start_profile();
    draft(&mut report, false);
    let why = report.explain_op(&ReportOp::Preview { page: 0 });
    println!(
        "2. Ask why, before anything runs. The footer links the preview to every page:\n\n{why}\n"
    );

    report.preview(0);
    let profile = report.finish_profile();
    println!("3. A profile points the same way:\n\n{profile}\n");

    let mut report = new_report(Mode::Lazy);
    draft(&mut report, true);
    println!(
        "4. With the footer's true footprint:\n\n{}\n\n{}\n",
        report.explain_op(&ReportOp::Preview { page: 0 }),
        compare(true)?
    );

    let _guard = report.stay_lazy();
    if let Err(error) = report.runtime_mut().run(ReportOp::Preview { page: 1 }) {
        println!("5. In a test, a guard pins what must stay lazy:\n\n{error}");
    }

    if let Some(folder) = std::env::args_os().nth(1).map(PathBuf::from) {
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("trace.dot"), why.to_dot())?;
        profile.write_chrome_trace(File::create(folder.join("timeline.json"))?)?;
    }
    Ok(())
}
