//! The same factorization without the wrapper. Each error is a row, as for `blas::potrf`.

use rayon::prelude::*;

use crate::blas::{self, Output};

pub fn in_one_call(elements: &mut [f64], side: usize) -> Result<(), usize> {
    blas::potrf(&mut Output::cut(elements, side, side)[0][0])
}

/// Two parallel loops for each column of tiles.
pub fn with_rayon(elements: &mut [f64], side: usize, tile: usize) -> Result<(), usize> {
    let mut columns = Output::cut(elements, side, tile);
    for k in 0..columns.len() {
        let (column, later) = columns[k..].split_first_mut().expect("it has column k");
        let (diagonal, below) = column[k..].split_first_mut().expect("it has row k");
        blas::potrf(diagonal).map_err(|row| k * tile + row)?;
        below.par_iter_mut().for_each(|target| blas::trsm(target, diagonal.as_input()));
        later.par_iter_mut().enumerate().for_each(|(j, column)| {
            let targets = column[k + 1 + j..].par_iter_mut().enumerate();
            targets.for_each(|(down, target)| match down {
                0 => blas::syrk(target, below[j].as_input()),
                _ => blas::gemm(target, below[j + down].as_input(), below[j].as_input()),
            });
        });
    }
    Ok(())
}
