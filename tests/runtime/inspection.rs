use std::convert::Infallible;

use lazy_effects::inspect::{Advice, Compare, CompareError};
use lazy_effects::{
    Cause, Context, Eval, Footprint, Inspect, LazyRuntime, Limits, Merge, Mode, Reified, Resource,
};

use crate::cells::Op::*;
use crate::cells::*;
use crate::patterns::rng;

#[test]
fn statistics_account_for_every_operation() {
    let (mut rt, _) = runtime(4);
    submit_all(&mut rt, [Set(0, 1), Set(0, 2), Scale(1..2, 2), Scale(1..2, 2), Sweep(2..4)]);
    rt.run(Get(2)).unwrap();
    let expected = "6 submitted, 1 nested, 1 run at once, 1 forced, 1 merged, 1 dropped as dead, 3 pending (peak 3)";
    assert_eq!(rt.stats().to_string(), expected);
}

#[test]
fn an_explanation_gives_the_chain_with_names_ranges_and_lines() {
    let (mut rt, log) = runtime(9);
    let (first, ()) = (line!(), rt.submit(Scale(0..4, 2)).unwrap());
    rt.submit(Mix(8, 1)).unwrap();
    let (second, ()) = (line!(), rt.submit(Copy { from: 3, to: 5 }).unwrap());
    let text = format!("{:200}", rt.explain(&reads(5..7)));
    let expected = format!(
        "An access that reads cells[5..7] would force 2 operations (3 pending):\n \
         1. Scale(0..4, 2) from {file}:{first}:36\n    writes cells[0..4]; needed by 2, which reads cells[3]\n \
         2. Copy {{ from: 3, to: 5 }} from {file}:{second}:37\n    \
         reads cells[3], overwrites cells[5]; needed by the access, which reads cells[5..7]",
        file = file!()
    );
    assert_eq!((text, log.take()), (expected, vec![]));
    let dot = rt.explain(&reads(5..7)).to_dot();
    assert!(dot.contains("op0 -> op1") && dot.contains("op1 -> read"), "{dot}");
}

#[test]
fn an_explanation_lists_what_then_runs() {
    for seed in 0..300 {
        let (rng, (mut rt, log)) = (&mut rng(seed), runtime(8));
        let is_simple = |op: &Op| matches!(op, Get(_) | Sum(_) | Add(..) | Mix(..));
        submit_all(&mut rt, (0..60).map(|_| random_op(rng, 0..8, 0)).filter(is_simple));
        let read = Add(seed as usize % 8, 1);
        let explained = rt.explain_op(&read).len();
        rt.run(read).unwrap();
        assert_eq!(log.take().len(), explained + 1, "seed {seed}");
    }
}

#[test]
fn a_long_trace_is_summarised_and_failures_are_shown() {
    let (mut rt, _) = runtime(2);
    submit_all(&mut rt, (0..20_000).map(|_| Mix(0, 1)));
    rt.run(Fail(1)).unwrap_err();
    let text = rt.pending_trace().to_string();
    assert!(
        text.contains("19977 older `Mix`")
            && text.contains("cell 1 is broken")
            && text.lines().count() < 60,
        "{text}"
    );
    assert_eq!(rt.explain(&reads(0..1)).len(), 20_000);
    rt.discard();
}

struct Hostile;

const HOSTILE: &str = "\"]; x [\\N &amp;\n\u{1b}[2J\u{202e}\0\u{b}\u{fffe}\u{ffff}";

impl std::fmt::Debug for Hostile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Endless, unless it is cut off.
        std::iter::repeat(HOSTILE).try_for_each(|text| f.write_str(text))
    }
}

impl Reified for Hostile {
    fn effect(&self) -> Footprint {
        writes(0..1)
    }

    fn name(&self) -> &'static str {
        HOSTILE
    }

    fn resource_name(&self, _: Resource) -> Option<String> {
        Some(HOSTILE.to_owned())
    }
}

impl Eval for Hostile {
    type State = ();
    type Output = ();
    type Error = Infallible;

    fn eval(self, _: &mut Context<'_, Self>) -> Result<(), Infallible> {
        Ok(())
    }
}

#[test]
fn a_graph_spells_out_the_characters_that_xml_forbids() {
    let mut rt = LazyRuntime::new(());
    (0..30).for_each(|_| rt.submit(Hostile).unwrap());
    let dot = rt.pending_trace().to_dot();
    let is_xml = |c| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    assert!(dot.chars().all(is_xml), "{dot:?}");
    assert!(dot.contains(r"\\u{0}\\u{b}\\u{fffe}\\u{ffff}"), "{dot}");
}

#[test]
fn users_text_stays_text_in_every_format() {
    let mut rt = LazyRuntime::new(());
    rt.start_profile();
    (0..30).for_each(|_| rt.submit(Hostile).unwrap());
    let trace = rt.pending_trace();
    rt.flush().unwrap();
    let profile = rt.finish_profile();
    for text in [trace.to_string(), trace.to_dot(), profile.to_string()] {
        assert!(!text.contains(['\u{1b}', '\u{202e}']) && text.contains("&amp;"), "{text}");
    }
    for statement in trace.to_dot().lines().filter(|line| line.contains("label=")) {
        let bare_quotes = statement.replace("\\\\", "").replace("\\\"", "").matches('"').count();
        assert!(bare_quotes == 2 && statement.contains("&amp;amp;"), "{statement}");
    }

    let mut json = Vec::new();
    profile.write_chrome_trace(&mut json).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
    assert_eq!(json["traceEvents"].as_array().unwrap().len(), 30);
    assert!(json["traceEvents"][0]["name"].as_str().unwrap().starts_with("\"]; x [\\N &amp;\\n"));
}

#[test]
fn a_guard_turns_forcing_into_an_error_that_names_the_culprit() {
    let (mut rt, log) = runtime(2);
    let guard = rt.stay_lazy();
    let (issued, ()) = (line!(), rt.submit(Mix(0, 1)).unwrap());
    let handle = rt.delay(Get(0)).unwrap();
    rt.run(Get(1)).unwrap();
    rt.set_limits(Limits::new().entries(2));
    for error in
        [rt.run(Get(0)).unwrap_err(), rt.flush().unwrap_err(), rt.submit(Get(1)).unwrap_err()]
    {
        assert!(matches!(error.first().cause(), Cause::Forbidden));
        assert_eq!((error.first().operation(), error.first().issued_at().line()), ("Mix", issued));
    }
    rt.resolve(&handle).unwrap_err();
    assert_eq!(log.take(), [Get(1)]);
    drop(guard);
    assert_eq!(rt.force(handle).unwrap(), 4);
}

#[test]
fn a_profile_counts_by_line_and_by_kind_and_advises() {
    let (mut rt, _) = runtime(2);
    rt.start_profile();
    let start = line!();
    for _ in 0..10 {
        rt.submit(Set(0, 1)).unwrap();
        rt.submit(Set(1, 1)).unwrap();
        rt.state_for(&reads(1..2)).unwrap();
    }
    let profile = rt.finish_profile();
    let row = |offset| {
        profile
            .by_line()
            .into_iter()
            .find(|row| row.issued_at.unwrap().line() == start + offset)
            .unwrap()
    };
    assert_eq!((row(2).stats.dropped, row(2).stats.pending, row(2).advice), (9, 1, None));
    assert_eq!((row(3).stats.forced, row(3).advice), (10, Some(Advice::AlwaysForcedAtOnce)));
    assert_eq!(
        profile.by_kind().iter().map(|row| (row.name, row.stats.submitted)).collect::<Vec<_>>(),
        [("Set", 20)]
    );
    assert!(profile.to_string().contains("is always forced at once: make it strict"));
    assert!(rt.finish_profile().by_kind().is_empty());
}

#[test]
fn a_profile_notices_eviction() {
    let (mut rt, _) = runtime(1);
    rt.set_limits(Limits::new().entries(2));
    rt.start_profile();
    submit_all(&mut rt, (0..20).map(|_| Mix(0, 1)));
    assert_eq!(rt.finish_profile().by_kind()[0].advice, Some(Advice::MostlyEvicted));
}

#[test]
fn a_profile_notices_that_commute_keeps_operations_from_merging() {
    #[derive(Debug)]
    struct Count {
        commutes: bool,
    }

    impl Reified for Count {
        fn commute(&self, _: &Self) -> bool {
            self.commutes
        }

        fn merge(&mut self, _: Self) -> Merge<Self> {
            Merge::Absorbed
        }
    }

    impl Eval for Count {
        type State = ();
        type Output = ();
        type Error = Infallible;

        fn eval(self, _: &mut Context<'_, Self>) -> Result<(), Infallible> {
            Ok(())
        }
    }

    for (commutes, advice) in [(true, Some(Advice::CommutesInsteadOfMerging)), (false, None)] {
        let mut rt = LazyRuntime::new(());
        rt.start_profile();
        (0..100).for_each(|_| rt.submit(Count { commutes }).unwrap());
        rt.flush().unwrap();
        assert_eq!(rt.finish_profile().by_kind()[0].advice, advice);
    }
}

#[test]
fn compare_runs_the_modes_in_turns_and_reports_the_work_avoided() {
    let mut order = Vec::new();
    let prepare = |mode| {
        order.push(mode);
        Ok(runtime_in(mode, 10).0)
    };
    let comparison = Compare::new().rounds(2).run(prepare, |rt| {
        submit_all(rt, (0..10).map(|at| Mix(at, 1)));
        Ok(rt.run(Get(0))?)
    });
    let comparison = comparison.unwrap();
    assert_eq!(
        order,
        [Mode::Strict, Mode::Coarse, Mode::Lazy, Mode::Coarse, Mode::Lazy, Mode::Strict]
    );
    let avoided: Vec<_> = comparison
        .timings
        .iter()
        .map(|timing| (timing.times.len(), timing.stats.avoided()))
        .collect();
    assert_eq!((comparison.answer, avoided), (4, vec![(2, 0), (2, 0), (2, 9)]));
}

#[test]
fn compare_refuses_answers_that_differ() {
    let pending = |rt: &mut LazyRuntime<Op>| Ok(rt.submit(Mix(0, 1)).map(|()| rt.pending())?);
    let error = Compare::new().run(|mode| Ok(runtime_in(mode, 1).0), pending).unwrap_err();
    assert!(matches!(error, CompareError::Disagreed { mode: Mode::Coarse, .. }));
}
