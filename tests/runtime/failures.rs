//! Laws 7 and 8: no error is lost, and dropping finishes the work.

use std::error::Error as _;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lazy_effects::{Cause, Mode};

use crate::cells::Op::*;
use crate::cells::*;
use crate::process::in_own_process;

#[test]
fn an_error_names_the_operation_both_lines_and_the_cause() {
    let (mut rt, _) = runtime(1);
    let (issued, ()) = (line!(), rt.submit(Fail(0)).unwrap());
    let (forced, error) = (line!(), rt.run(Get(0)).unwrap_err());
    let failure = error.first();
    assert_eq!(
        (failure.operation(), failure.issued_at().line(), failure.forced_at().line()),
        ("Fail", issued, forced)
    );
    assert_eq!(error.source().unwrap().downcast_ref(), Some(&Broken(0)));
    let text = error.to_string();
    assert!(
        text.contains(&format!("failures.rs:{issued}:")) && text.ends_with("cell 0 is broken"),
        "{text}"
    );
    rt.discard();
}

#[test]
fn dependants_fail_on_every_try_until_cleared_and_others_go_on() {
    let (mut rt, log) = runtime(3);
    submit_all(&mut rt, [Fail(0), Copy { from: 0, to: 1 }, Mix(2, 1)]);
    for _ in 0..2 {
        assert_eq!(rt.run(Mix(1, 1)).unwrap_err().first().operation(), "Fail");
    }
    assert_eq!(rt.run(Get(2)).unwrap(), 10);
    assert_eq!(log.take(), [Fail(0), Mix(2, 1), Get(2)]);
    assert_eq!(rt.clear_failures().len(), 1);
    assert_eq!(finished(rt), [1, 1, 10]);
}

#[test]
fn flush_and_finish_report_every_failure_and_give_back_the_state() {
    let (mut rt, _) = runtime(3);
    submit_all(&mut rt, [Fail(2), Mix(2, 1), Mix(1, 1), Fail(0)]);
    let error = rt.flush().unwrap_err();
    let causes: Vec<_> =
        error.failures().iter().map(|failure| failure.source().unwrap().to_string()).collect();
    assert_eq!(
        (causes, error.blocked()),
        (vec!["cell 2 is broken".into(), "cell 0 is broken".into()], 1)
    );
    let unfinished = rt.finish().unwrap_err();
    assert_eq!(unfinished.error().failures().len(), 2);
    assert_eq!(unfinished.into_state().0.into_vec(), [1, 7, 3]);
}

#[test]
fn strict_mode_reports_at_the_call_and_holds_up_dependants_too() {
    let (mut rt, _) = runtime_in(Mode::Strict, 2);
    rt.submit(Script(writes(0..1), vec![Act::Submit(Fail(0))])).unwrap_err();
    rt.submit(Mix(0, 1)).unwrap_err();
    rt.submit(Mix(1, 1)).unwrap();
    assert_eq!(rt.finish().unwrap_err().into_state().0.into_vec(), [1, 7]);
}

#[test]
fn a_failed_read_holds_nothing_up_and_is_reported_once_delivered() {
    let failing_read = || Script(reads(0..1), vec![Act::Fail]);
    let (mut rt, _) = runtime(1);
    rt.run(failing_read()).unwrap_err();
    let handle = rt.delay(failing_read()).unwrap();
    assert_eq!(rt.run(Mix(0, 1)).unwrap(), 4);
    rt.flush().unwrap_err();
    rt.force(handle).unwrap_err();
    rt.flush().unwrap();

    rt.submit(failing_read()).unwrap();
    rt.finish().unwrap_err();
}

#[test]
fn a_handle_can_be_tried_again_after_clearing() {
    let (mut rt, _) = runtime(1);
    rt.submit(Fail(0)).unwrap();
    let handle = rt.delay(Get(0)).unwrap();
    rt.resolve(&handle).unwrap_err();
    rt.clear_failures();
    assert_eq!(rt.force(handle).unwrap(), 1);
}

#[test]
fn a_panic_keeps_its_payload_and_then_counts_as_a_failure() {
    let (mut rt, _) = runtime(2);
    submit_all(&mut rt, [Panic(0), Mix(1, 1)]);
    let payload = catch_unwind(AssertUnwindSafe(|| rt.flush())).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&Broken(0)));
    assert!(matches!(rt.run(Get(0)).unwrap_err().first().cause(), Cause::Panic(_)));
    assert_eq!(rt.run(Get(1)).unwrap(), 7);
    rt.discard();
}

#[test]
fn a_nested_failure_fails_a_parent_that_went_on_to_the_state() {
    let (mut rt, _) = runtime(1);
    let error = rt.run(Script(writes(0..1), vec![Act::Submit(Fail(0)), Act::Look(0)])).unwrap_err();
    assert_eq!(error.first().operation(), "Fail");
    rt.run(Get(0)).unwrap_err();
    rt.discard();
}

#[test]
fn what_was_submitted_before_a_failure_runs_and_a_retry_waits_for_clearing() {
    let (mut rt, _) = runtime(2);
    let acts = vec![Act::Submit(Mix(0, 1)), Act::RetryWith(Mix(1, 1)), Act::Fail];
    rt.submit(Script(writes(0..2), acts)).unwrap();
    assert_eq!(rt.flush().unwrap_err().blocked(), 1);
    assert_eq!(rt.state_unforced().0.range(..), [4, 2]);
    rt.clear_failures();
    assert_eq!(finished(rt), [4, 7]);
}

#[test]
fn errors_convert_with_the_question_mark() {
    let attempt = || -> anyhow::Result<_> {
        let (mut rt, _) = runtime(1);
        rt.submit(Fail(0))?;
        Ok(rt.finish()?)
    };
    assert!(attempt().err().unwrap().chain().any(|cause| cause.is::<Broken>()));
}

#[test]
fn dropping_runs_what_is_pending_and_discarding_does_not() {
    let (mut rt, log) = runtime(2);
    submit_all(&mut rt, [Mix(0, 1), Mix(1, 1)]);
    rt.discard_conflicting(&writes(0..1));
    drop(rt);
    assert_eq!(log.take(), [Mix(1, 1)]);

    let (mut rt, log) = runtime(1);
    rt.submit(Mix(0, 1)).unwrap();
    assert_eq!((rt.discard().0.into_vec(), log.take()), (vec![1], vec![]));
}

#[test]
fn dropping_prints_failures() {
    let stderr = in_own_process("", || submit_all(&mut runtime(2).0, [Fail(0), Fail(1)]));
    assert!(
        stderr.is_none_or(
            |text| text.contains("cell 0 is broken") && text.contains("cell 1 is broken")
        )
    );
}

#[test]
fn a_panic_while_dropping_reaches_the_caller_after_the_other_work() {
    let (mut rt, log) = runtime(3);
    submit_all(&mut rt, [Panic(0), Panic(1), Mix(2, 1)]);
    let payload = catch_unwind(AssertUnwindSafe(|| drop(rt))).unwrap_err();
    assert_eq!((payload.downcast_ref(), log.take().len()), (Some(&Broken(0)), 3));
}

#[test]
fn a_retry_that_only_reads_waits_for_clearing_too() {
    let (mut rt, log) = runtime(1);
    rt.submit(Script(reads(0..1), vec![Act::RetryWith(Get(0)), Act::Fail])).unwrap();
    assert_eq!((rt.flush().unwrap_err().blocked(), log.take().len()), (1, 1));
    rt.clear_failures();
    rt.flush().unwrap();
    assert_eq!(log.take(), [Get(0)]);
}
