use lazy_effects::{Reified, Resource, lazify};

const CELLS: Resource = Resource::new(0);

type Rect = (std::ops::Range<usize>, std::ops::Range<usize>);

struct Grid;

#[lazify(Misspelt)]
impl Grid {
    fn set_ink(#[reified(modal)] _ink: &mut u8) {}

    fn a(&mut self, #[reified(modal)] _inc: &u8) {}
}

#[lazify(NoFootprint)]
impl Grid {
    fn b(&mut self, #[reified(clip = (0..1, 0..1))] _clip: Rect) {}
}

#[lazify(SplitTwice)]
impl Grid {
    #[reified(writes(CELLS, _clip), split(_clip))]
    fn c(&mut self, #[reified(clip = (0..1, 0..1))] _clip: Rect) {}
}

#[lazify(SeesTheState)]
impl Grid {
    #[reified(writes(CELLS, _clip))]
    fn d(&mut self, #[reified(clip = self.bounds())] _clip: Rect) {}
}

#[lazify(Handle, objects)]
impl Grid {
    fn e(&mut self, #[reified(modal)] _ink: &u8) {}
}

#[derive(Reified)]
#[reified(writes(CELLS, .., .., ..))]
struct ThreeDimensions;

fn main() {}
