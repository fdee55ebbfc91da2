//! Memory, by a counting allocator.

#[path = "../tests/support/heap.rs"]
mod heap;
mod support;

use lazy_effects::Inspect;
use lazy_effects::array::{ArrayOp, LazyVec};
use lazy_effects::fs::LazyFs;
use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource};

use self::support::Board;
use self::support::Count::AtMost;

const N: usize = 1_000_000;

/// Three words, as a typical small enum is.
#[derive(Debug)]
struct Add([usize; 3]);

impl Reified for Add {
    fn effect(&self) -> Footprint {
        let [first, len, _] = self.0;
        Footprint::none().writes(Resource::new(0), first..first + len)
    }
}

impl Eval for Add {
    type State = usize;
    type Output = ();
    type Error = std::convert::Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Self::Error> {
        *cx.state() += self.0[2];
        Ok(())
    }
}

fn pending_operations(board: &mut Board) {
    for (what, len) in [("one cell", 1), ("a range", 8)] {
        let mut rt = LazyRuntime::new(0);
        let used =
            heap::usage(|| (0..N).for_each(|at| rt.submit(Add([at * len, len, 1])).unwrap()));
        let name = format!("10^6 pending 24-byte operations on {what} each");
        board.count(&name, used.peak as f64 / N as f64, " bytes each", AtMost(170.0));
    }

    let mut v = LazyVec::from(vec![0_i64; N]);
    let used = heap::usage(|| (0..N).for_each(|at| v.set(at, 1)));
    let size = size_of::<ArrayOp<'_, i64>>();
    let name = format!("10^6 pending `LazyVec::set`s, of {size} bytes");
    board.count(&name, used.peak as f64 / N as f64, " bytes each", AtMost(170.0));
}

fn buffered_rows(board: &mut Board) -> std::io::Result<()> {
    let dir = tempfile::tempdir()?;
    let (mut fs, mut most) = (LazyFs::at(&dir)?, 0);
    let names: Vec<String> = (0..5000).map(|key| format!("key-{key}.csv")).collect();
    let used = heap::usage(|| {
        for row in 0..10 * N {
            fs.append(&names[row * 7919 % names.len()], [b'x'; 60]).unwrap();
            most = most.max(fs.stats().pending_bytes);
        }
    });
    let mebibytes = |bytes: usize| bytes as f64 / f64::from(1 << 20);
    let (buffered, all) = (mebibytes(most), mebibytes(used.peak as usize));
    let unit = format!(" MiB buffered, {all:.1} MiB in all");
    board.count("10^7 rows of 60 bytes over 5,000 files", buffered, &unit, AtMost(64.0));
    fs.finish()
}

fn main() -> std::io::Result<()> {
    let mut board = Board::new();
    pending_operations(&mut board);
    buffered_rows(&mut board)?;
    board.finish();
    Ok(())
}
