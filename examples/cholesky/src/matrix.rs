//! The wrapper: four BLAS calls on tiles, and the textbook's loops over them.

use std::error::Error;
use std::fmt;
use std::ops::Range;

use lazy_effects::share::{Layout, Share, Tiles};
use lazy_effects::{Footprint, Resource, lazify};

use crate::blas;

const A: Resource = Resource::new(0);

/// The rows of a tile, or its columns.
pub type Band = Range<usize>;

/// A symmetric matrix, whose lower triangle becomes its factor.
pub struct Matrix(Tiles<f64>);

#[lazify(pub LazyMatrix)]
impl Matrix {
    /// A\[k, k] becomes its own factor.
    #[reified(writes(A, k.clone(), k.clone()))]
    pub fn potrf(&mut self, k: Band) -> Result<(), NotPositiveDefinite> {
        let (diagonal, []) = self.0.tile_mut((k.clone(), k.clone()), []);
        blas::potrf(&mut diagonal.into())
            .map_err(|row| NotPositiveDefinite { row: k.start + row, tile: k })
    }

    /// A\[i, k] is divided by the transpose of A\[k, k].
    #[reified(writes(A, i.clone(), k.clone()), reads(A, k.clone(), k.clone()))]
    pub fn trsm(&mut self, i: Band, k: Band) {
        let (below, [diagonal]) = self.0.tile_mut((i, k.clone()), [(k.clone(), k)]);
        blas::trsm(&mut below.into(), diagonal.into());
    }

    /// A\[i, i] loses A\[i, k] times its transpose.
    #[reified(writes(A, i.clone(), i.clone()), reads(A, i.clone(), k.clone()))]
    pub fn syrk(&mut self, i: Band, k: Band) {
        let (diagonal, [left]) = self.0.tile_mut((i.clone(), i.clone()), [(i, k)]);
        blas::syrk(&mut diagonal.into(), left.into());
    }

    /// A\[i, j] loses A\[i, k] times the transpose of A\[j, k].
    #[reified(writes(A, i.clone(), j.clone()))]
    #[reified(reads(A, i.clone(), k.clone()), reads(A, j.clone(), k.clone()))]
    pub fn gemm(&mut self, i: Band, j: Band, k: Band) {
        let (target, [left, right]) =
            self.0.tile_mut((i.clone(), j.clone()), [(i, k.clone()), (j, k)]);
        blas::gemm(&mut target.into(), left.into(), right.into());
    }

    /// The first `side` rows of the first `side` columns, column by column.
    #[reified(reads(A, 0..*side, 0..*side))]
    pub fn leading_block(&self, side: usize) -> Vec<f64> {
        let block = self.0.tile(0..side, 0..side);
        (0..side * side).map(|at| block[(at % side, at / side)]).collect()
    }
}

/// Issues the whole factorization. It is the code that one thread would run.
pub fn factor(matrix: &mut LazyMatrix, side: usize, tile: usize) -> Result<(), Box<dyn Error>> {
    let band = |at: usize| at * tile..side.min((at + 1) * tile);
    let tiles = side.div_ceil(tile);
    for k in 0..tiles {
        matrix.potrf(band(k))?;
        for i in k + 1..tiles {
            matrix.trsm(band(i), band(k))?;
        }
        for j in k + 1..tiles {
            matrix.syrk(band(j), band(k))?;
            for i in j + 1..tiles {
                matrix.gemm(band(i), band(j), band(k))?;
            }
        }
    }
    Ok(())
}

impl Matrix {
    /// The elements go column by column.
    pub fn new(side: usize, elements: Vec<f64>) -> Self {
        Self(Tiles::new(A, Layout::ColumnMajor, (side, side), elements))
    }

    pub fn into_vec(self) -> Vec<f64> {
        self.0.into_vec()
    }
}

impl Share for Matrix {
    fn can_lend(&self, footprint: &Footprint) -> bool {
        self.0.can_lend(footprint)
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
        Self(self.0.lend(footprint))
    }

    fn reclaim(&mut self, part: Self) {
        self.0.reclaim(part.0);
    }
}

#[derive(Debug)]
pub struct NotPositiveDefinite {
    tile: Band,
    row: usize,
}

impl fmt::Display for NotPositiveDefinite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { tile, row } = self;
        write!(
            f,
            "the matrix is not positive definite at row {row}, in the tile {tile:?} by {tile:?}"
        )
    }
}

impl Error for NotPositiveDefinite {}
