//! Safe calls into OpenBLAS.
//!
//! An [`Input`] or an [`Output`] is made only here, of column-major memory that it borrows. So BLAS may
//! read the `rows` by `columns` elements of the one, and write those of the other, which nothing else has.

use std::ffi::{c_char, c_int};
use std::marker::PhantomData;
use std::ptr;
use std::sync::Once;

use lazy_effects::share::{Layout, Tile, TileMut};

// CBLAS's enumerations.
const COLUMN_MAJOR: c_int = 102;
const PLAIN: c_int = 111;
const TRANSPOSED: c_int = 112;
const LOWER: c_int = 122;
const NON_UNIT: c_int = 131;
const RIGHT: c_int = 142;

#[rustfmt::skip]
#[link(name = "openblas")]
unsafe extern "C" {
    safe fn openblas_get_parallel() -> c_int;
    fn openblas_set_num_threads(count: c_int);
    fn dpotrf_(triangle: &c_char, n: &c_int, a: *mut f64, lda: &c_int, info: &mut c_int, triangle_len: usize);
    fn cblas_dtrsm(layout: c_int, side: c_int, triangle: c_int, a_as: c_int, diagonal: c_int, m: c_int, n: c_int,
        alpha: f64, a: *const f64, lda: c_int, b: *mut f64, ldb: c_int);
    fn cblas_dsyrk(layout: c_int, triangle: c_int, a_as: c_int, n: c_int, k: c_int,
        alpha: f64, a: *const f64, lda: c_int, beta: f64, c: *mut f64, ldc: c_int);
    fn cblas_dgemm(layout: c_int, a_as: c_int, b_as: c_int, m: c_int, n: c_int, k: c_int,
        alpha: f64, a: *const f64, lda: c_int, b: *const f64, ldb: c_int, beta: f64, c: *mut f64, ldc: c_int);
}

/// A rectangle to read.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// A number, so that threads can share it.
    address: usize,
    rows: c_int,
    columns: c_int,
    stride: c_int,
    elements: PhantomData<&'a f64>,
}

/// A rectangle to write.
pub struct Output<'a>(Input<'a>);

impl Input<'_> {
    fn new(start: *const f64, rows: usize, columns: usize, stride: usize) -> Self {
        hold_to_one_thread();
        let [rows, columns, stride] = [rows, columns, stride]
            .map(|len| c_int::try_from(len).expect("BLAS takes fewer than 2^31 rows and columns"));
        Self { address: start.expose_provenance(), rows, columns, stride, elements: PhantomData }
    }

    fn start(self) -> *mut f64 {
        ptr::with_exposed_provenance_mut(self.address)
    }
}

impl<'a> From<Tile<'a, f64>> for Input<'a> {
    fn from(tile: Tile<'a, f64>) -> Self {
        assert_eq!(tile.layout(), Layout::ColumnMajor);
        Self::new(tile.as_ptr(), tile.rows(), tile.columns(), tile.stride())
    }
}

impl<'a> From<TileMut<'a, f64>> for Output<'a> {
    fn from(mut tile: TileMut<'a, f64>) -> Self {
        assert_eq!(tile.layout(), Layout::ColumnMajor);
        Self(Input::new(tile.as_mut_ptr(), tile.rows(), tile.columns(), tile.stride()))
    }
}

impl<'a> Output<'a> {
    /// Cuts a square matrix into columns of tiles, for code that does without the wrapper.
    pub fn cut(elements: &'a mut [f64], side: usize, tile: usize) -> Vec<Vec<Self>> {
        assert_eq!(Some(elements.len()), side.checked_mul(side));
        let start = elements.as_mut_ptr();
        let at = |row: usize, column: usize| {
            let corner = start.wrapping_add(column * side + row);
            Self(Input::new(corner, tile.min(side - row), tile.min(side - column), side))
        };
        let starts = || (0..side).step_by(tile);
        starts().map(|column| starts().map(|row| at(row, column)).collect()).collect()
    }

    pub fn as_input(&self) -> Input<'_> {
        self.0
    }
}

/// The threads are ours. OpenBLAS's serial build would not do: it gives wrong numbers when two call it.
fn hold_to_one_thread() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        assert_ne!(openblas_get_parallel(), 0, "this needs the pthread build of OpenBLAS");
        // SAFETY: no other call is running, since each needs a rectangle, whose making waits for this.
        unsafe { openblas_set_num_threads(1) }
    });
}

/// The lower triangle of `a` becomes its factor. The error is the row at which it turned out to have none.
pub fn potrf(Output(a): &mut Output<'_>) -> Result<(), usize> {
    assert_eq!(a.rows, a.columns);
    let mut info = 0;
    // SAFETY: it touches only `a`, which is square.
    unsafe { dpotrf_(&(b'L' as c_char), &a.rows, a.start(), &a.stride, &mut info, 1) };
    match usize::try_from(info).expect("the arguments are valid") {
        0 => Ok(()),
        rows => Err(rows - 1),
    }
}

/// Divides `b` by the transpose of the lower triangle of `a`.
#[rustfmt::skip]
pub fn trsm(Output(b): &mut Output<'_>, a: Input<'_>) {
    assert_eq!((a.rows, a.columns), (b.columns, b.columns));
    // SAFETY: the sizes given are those of the rectangles, and only `b` is written.
    unsafe {
        cblas_dtrsm(COLUMN_MAJOR, RIGHT, LOWER, TRANSPOSED, NON_UNIT, b.rows, b.columns,
            1.0, a.start(), a.stride, b.start(), b.stride);
    }
}

/// Takes `a` times its transpose from the lower triangle of `c`.
#[rustfmt::skip]
pub fn syrk(Output(c): &mut Output<'_>, a: Input<'_>) {
    assert_eq!((c.rows, c.columns), (a.rows, a.rows));
    // SAFETY: the sizes given are those of the rectangles, and only `c` is written.
    unsafe {
        cblas_dsyrk(COLUMN_MAJOR, LOWER, PLAIN, a.rows, a.columns,
            -1.0, a.start(), a.stride, 1.0, c.start(), c.stride);
    }
}

/// Takes `a` times the transpose of `b` from `c`.
#[rustfmt::skip]
pub fn gemm(Output(c): &mut Output<'_>, a: Input<'_>, b: Input<'_>) {
    assert_eq!((c.rows, c.columns, a.columns), (a.rows, b.rows, b.columns));
    // SAFETY: the sizes given are those of the rectangles, and only `c` is written.
    unsafe {
        cblas_dgemm(COLUMN_MAJOR, PLAIN, TRANSPOSED, c.rows, c.columns, a.columns,
            -1.0, a.start(), a.stride, b.start(), b.stride, 1.0, c.start(), c.stride);
    }
}
