//! A user's program, which `.ci/outside` builds against the packaged crates.

use lazy_effects::array::LazyVec;
use lazy_effects::fs::LazyFs;
use lazy_effects::{lazify, Context, Eval, Inspect, LazyRuntime, Reified, Resource};

const COUNTS: Resource = Resource::new(0);

struct Tally([u32; 2]);

#[lazify(LazyTally)]
impl Tally {
    #[reified(writes(COUNTS, *at..=*at))]
    fn add(&mut self, at: usize) {
        self.0[at] += 1;
    }

    #[reified(reads(COUNTS, *at..=*at))]
    fn get(&self, at: usize) -> u32 {
        self.0[at]
    }
}

#[derive(Debug, Reified)]
enum Step {
    Parent,
    Fail,
    Count,
}

impl Eval for Step {
    type State = u32;
    type Output = ();
    type Error = std::fmt::Error;

    fn eval(self, cx: &mut Context<'_, Self>) -> std::fmt::Result {
        match self {
            Step::Parent => {
                cx.submit(Step::Fail);
                cx.run(Step::Count)
            }
            Step::Fail => Err(std::fmt::Error),
            Step::Count => Ok(*cx.state() += 1),
        }
    }
}

fn main() -> std::io::Result<()> {
    let mut tally = LazyTally::new(Tally([0; 2]));
    tally.add(0);
    tally.add(1);
    assert_eq!((tally.get(0), tally.stats().pending), (1, 1));

    // A nested run stops at a failure, even where it cannot unwind.
    let mut steps = LazyRuntime::new(0);
    assert_eq!(steps.run(Step::Parent).unwrap_err().first().operation(), "Fail");
    assert_eq!(steps.discard(), 0);

    let mut v: LazyVec<u32> = (0..5000).map(|i| i * 7919 % 5000).collect();
    v.sort(..);
    assert_eq!(v.quantile(0.5), Some(&2499));
    v.par_flush();

    let mut fs = LazyFs::at(".")?;
    fs.append("log", "works")?;
    assert_eq!(fs.read("log")?, b"works");
    println!("the outside project works");
    fs.finish()
}
