//! What goes in a batch, on a model that notes each list of texts that it is given.

use std::convert::Infallible;

use lazy_effects::{Limits, Resource, lazify};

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

    fn send_many(&mut self, calls: Vec<ModelOp>) -> Vec<Result<ModelOutput, Infallible>> {
        let answer = |call| match call {
            ModelOp::Upload { id, .. } => (id, Ok(ModelOutput::NoValue)),
            ModelOp::Compare { id, .. } => (id, Ok(ModelOutput::Compare(id))),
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
