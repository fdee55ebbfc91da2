//! What goes in a batch, on a model that notes each list of texts that it is given.

use std::convert::Infallible;

use lazy_effects::{Later, Limits, Resource, lazify};

const TEXTS: Resource = Resource::new(0);

#[derive(Default)]
struct Model {
    /// The ids of the calls in each request.
    requests: Vec<Vec<u32>>,
}

#[lazify(LazyModel, batch = send_many)]
impl Model {
    #[reified(overwrites_key(TEXTS, id), bytes = *size)]
    fn upload(&mut self, id: u32, size: usize) {
        let _ = size;
        self.requests.push(vec![id]);
    }

    #[reified(reads_key(TEXTS, id), bytes = *size)]
    fn compare(&mut self, id: u32, size: usize) -> u32 {
        self.upload(id, size);
        id
    }

    #[reified(reads_key(TEXTS, id), later, pure)]
    fn embed(&mut self, id: u32) -> u32 {
        self.requests.push(vec![id]);
        id * 10
    }

    fn send_many(&mut self, calls: Vec<ModelOp>) -> Vec<Result<ModelOutput, Infallible>> {
        let answer = |call| match call {
            ModelOp::Upload { id, .. } => (id, Ok(ModelOutput::NoValue)),
            ModelOp::Compare { id, .. } => (id, Ok(ModelOutput::Compare(id))),
            ModelOp::Embed { id } => (id, Ok(ModelOutput::Embed(id * 10))),
        };
        let (ids, answers) = calls.into_iter().map(answer).unzip();
        self.requests.push(ids);
        answers
    }
}

fn model(limits: Limits) -> LazyModel {
    let mut model = LazyModel::new(Model::default());
    model.runtime_mut().set_limits(limits);
    model
}

#[test]
fn a_batch_is_filled_up_to_its_bytes() {
    let mut model = model(Limits::new().batch_bytes(90));
    (0..7).for_each(|id| model.upload(id, 30));
    assert_eq!(model.finish().requests, [&[0, 1, 2][..], &[3, 4, 5], &[6]]);
}

#[test]
fn a_larger_call_goes_alone_and_does_not_end_the_batch_around_it() {
    let mut model = model(Limits::new().batch_bytes(90));
    for (id, size) in (0..).zip([91, 0, 500, 10, 80]) {
        model.upload(id, size);
    }
    assert_eq!(model.finish().requests, [&[0][..], &[1, 3, 4], &[2]]);
}

#[test]
fn the_bytes_of_a_strict_call_count() {
    for (read, size, expected) in [
        (0, 30, &[&[0, 1, 0][..]][..]),
        (0, 31, &[&[0, 1], &[0]]),
        (9, 31, &[&[0, 9]]),
        (9, 91, &[&[9]]),
    ] {
        let mut model = model(Limits::new().batch_bytes(90));
        (0..2).for_each(|id| model.upload(id, 30));
        assert_eq!(model.compare(read, size), read);
        assert_eq!(model.discard().requests, expected);
    }
}

/// Asks for 512 embeddings, and forces every 32nd. The other handles are returned.
fn force_sixteen(model: &mut LazyModel) -> Vec<Later<ModelOp, u32>> {
    let (wanted, others): (Vec<_>, Vec<_>) =
        (0..512).map(|id| (id, model.embed(id))).partition(|(id, _)| id % 32 == 31);
    let (ids, handles): (Vec<u32>, Vec<_>) = wanted.into_iter().rev().unzip();
    assert!(model.force_all(handles).into_iter().eq(ids.into_iter().map(|id| id * 10)));
    others.into_iter().map(|(_, handle)| handle).collect()
}

fn sizes(model: LazyModel) -> Vec<usize> {
    model.discard().requests.iter().map(Vec::len).collect()
}

#[test]
fn force_all_takes_as_few_batches_as_the_limits_allow() {
    let only_needed = Limits::new().batch_only_needed(true);
    for (limits, expected) in [
        (Limits::new(), &[512][..]),
        (Limits::new().batch(20), &[20]),
        (only_needed, &[16]),
        (only_needed.batch(6), &[6, 6, 4]),
    ] {
        let mut model = model(limits);
        let _others = force_sixteen(&mut model);
        assert_eq!(sizes(model), expected);
    }
}

#[test]
fn what_the_needed_calls_depend_on_goes_with_them() {
    let mut model = model(Limits::new().batch_only_needed(true));
    (0..512).for_each(|id| model.upload(id, 1));
    let mut others = force_sixteen(&mut model);
    assert_eq!(model.force(others.remove(0)), 0);
    assert_eq!(model.compare(1, 0), 1);
    assert_eq!(sizes(model), [32, 2, 2]);
}

#[test]
fn a_flush_needs_everything() {
    let mut model = model(Limits::new().batch_only_needed(true));
    (0..512).for_each(|id| model.upload(id, 1));
    let others = force_sixteen(&mut model);
    model.flush();
    assert!(others.iter().all(Later::is_ready));
    assert_eq!(sizes(model), [32, 992]);
}
