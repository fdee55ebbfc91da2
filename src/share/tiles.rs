//! Rectangles of one matrix, lent to several threads at once.
//!
//! A *whole* `Tiles` records each loan. A *part* shares its elements, and has a copy of its loan.
//! Soundness rests on five facts, all kept in this file:
//!
//! 1. No two outstanding loans share an element that either may write.
//! 2. A part gives out tiles only within its loan, and cannot lend.
//! 3. While any loan is outstanding, the whole gives out no tile.
//! 4. A loan ends only when its own part is consumed.
//! 5. The elements neither move nor go while a whole or a part has them, and no reference spans more than one.
#![allow(unsafe_code)]

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, Index, IndexMut, Range};
use std::sync::Arc;

use super::Share;
use super::rectangle::{Rectangle, Rights};
use crate::{Footprint, Resource};

/// How the elements of a matrix lie in memory. [`Tiles`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// Row after row, as in C.
    RowMajor,
    /// Column after column, as in Fortran and LAPACK.
    ColumnMajor,
}

impl Layout {
    fn offset(self, (row, column): (usize, usize), stride: usize) -> usize {
        match self {
            Self::RowMajor => row * stride + column,
            Self::ColumnMajor => column * stride + row,
        }
    }
}

struct Matrix<T> {
    /// Only owns them. They are reached through `start`.
    elements: Vec<T>,
    start: *mut T,
    layout: Layout,
    shape: (usize, usize),
    resource: Resource,
}

// SAFETY: it is a `Vec<T>`, with a pointer into that.
unsafe impl<T: Send> Send for Matrix<T> {}
// SAFETY: the threads that share it get `&T` and `&mut T`, which by facts 1 to 3 do not clash.
unsafe impl<T: Send + Sync> Sync for Matrix<T> {}

#[derive(Clone)]
struct Loan {
    /// Unique among the loans of its matrix.
    id: u64,
    rights: Rights,
}

enum Role {
    Whole { loans: Vec<Loan>, next_id: u64 },
    Part(Loan),
}

/// A matrix whose rows and columns are those of one resource. It gives out rectangles, each with the
/// pointer and the stride that BLAS wants.
///
/// On another thread, an operation has only the rectangles that its footprint names.
///
/// ```
/// use lazy_effects::Resource;
/// use lazy_effects::share::{Layout, Tiles};
///
/// let mut matrix = Tiles::new(Resource::new(0), Layout::RowMajor, (2, 3), vec![1, 2, 0, 3, 4, 0]);
/// let (mut sums, [left, right]) = matrix.tile_mut((0..2, 2..3), [(0..2, 0..1), (0..2, 1..2)]);
/// for row in 0..sums.rows() {
///     sums[(row, 0)] = left[(row, 0)] + right[(row, 0)];
/// }
/// assert_eq!((right.stride(), right.as_ptr()), (3, left.as_ptr().wrapping_add(1)));
/// assert_eq!(matrix.tile(1..2, 1..3)[(0, 1)], 7);
/// assert_eq!(matrix.into_vec(), [1, 2, 3, 3, 4, 7]);
/// ```
pub struct Tiles<T> {
    matrix: Arc<Matrix<T>>,
    role: Role,
}

impl<T> Tiles<T> {
    /// Makes a matrix of `elements`. Its `shape` is its number of rows and of columns.
    ///
    /// ```
    /// use lazy_effects::Resource;
    /// use lazy_effects::share::{Layout, Tiles};
    ///
    /// let matrix = |layout| Tiles::new(Resource::new(0), layout, (2, 2), vec![1, 2, 3, 4]);
    /// assert_eq!(matrix(Layout::RowMajor).tile(0..2, 0..2)[(0, 1)], 2);
    /// assert_eq!(matrix(Layout::ColumnMajor).tile(0..2, 0..2)[(0, 1)], 3);
    /// ```
    ///
    /// # Panics
    ///
    /// If the shape has another number of elements.
    #[track_caller]
    #[must_use]
    pub fn new(
        resource: Resource,
        layout: Layout,
        shape: (usize, usize),
        mut elements: Vec<T>,
    ) -> Self {
        let ((rows, columns), len) = (shape, elements.len());
        assert!(
            rows.checked_mul(columns) == Some(len),
            "{len} elements do not make {rows} rows of {columns} columns"
        );
        let matrix = Matrix { start: elements.as_mut_ptr(), elements, layout, shape, resource };
        Self { matrix: Arc::new(matrix), role: Role::Whole { loans: Vec::new(), next_id: 0 } }
    }

    /// A rectangle to read.
    ///
    /// ```
    /// use lazy_effects::Resource;
    /// use lazy_effects::share::{Layout, Tiles};
    ///
    /// let matrix = Tiles::new(Resource::new(0), Layout::RowMajor, (2, 3), vec![1, 2, 3, 4, 5, 6]);
    /// let corner = matrix.tile(1..2, 1..3);
    /// assert_eq!((corner.rows(), corner.columns()), (1, 2));
    /// assert_eq!([corner[(0, 0)], corner[(0, 1)]], [5, 6]);
    /// ```
    ///
    /// # Panics
    ///
    /// If it is out of bounds, or is not this operation's to read.
    #[track_caller]
    #[must_use]
    pub fn tile(&self, rows: Range<usize>, columns: Range<usize>) -> Tile<'_, T> {
        self.permit(&Rectangle { rows, columns }, false)
    }

    /// A rectangle to write, and any number to read beside it. Each is given by its rows and its columns.
    ///
    /// ```
    /// use lazy_effects::Resource;
    /// use lazy_effects::share::{Layout, Tiles};
    ///
    /// let mut matrix = Tiles::new(Resource::new(0), Layout::RowMajor, (2, 2), vec![1, 2, 3, 4]);
    /// let (mut bottom, [top]) = matrix.tile_mut((1..2, 0..2), [(0..1, 0..2)]);
    /// for column in 0..2 {
    ///     bottom[(0, column)] += top[(0, column)];
    /// }
    /// assert_eq!(matrix.into_vec(), [1, 2, 4, 6]);
    /// ```
    ///
    /// # Panics
    ///
    /// If one is out of bounds or is not this operation's to use so, or if the first overlaps another.
    #[track_caller]
    #[must_use]
    pub fn tile_mut<const N: usize>(
        &mut self,
        (rows, columns): (Range<usize>, Range<usize>),
        beside: [(Range<usize>, Range<usize>); N],
    ) -> (TileMut<'_, T>, [Tile<'_, T>; N]) {
        let written = Rectangle { rows, columns };
        let read = beside.map(|(rows, columns)| Rectangle { rows, columns });
        for other in &read {
            assert!(
                !other.overlaps(&written),
                "{other} cannot be read while {written} are written"
            );
        }
        let tile = TileMut { tile: self.permit(&written, true), elements: PhantomData };
        (tile, read.map(|other| self.permit(&other, false)))
    }

    /// The elements.
    ///
    /// ```
    /// use lazy_effects::Resource;
    /// use lazy_effects::share::{Layout, Tiles};
    ///
    /// let mut matrix = Tiles::new(Resource::new(0), Layout::ColumnMajor, (2, 2), vec![0; 4]);
    /// let (mut top_right, []) = matrix.tile_mut((0..1, 1..2), []);
    /// top_right[(0, 0)] = 7;
    /// assert_eq!(matrix.into_vec(), [0, 0, 7, 0]);
    /// ```
    ///
    /// # Panics
    ///
    /// If they are shared among threads.
    #[track_caller]
    #[must_use]
    pub fn into_vec(self) -> Vec<T> {
        let matrix = Arc::into_inner(self.matrix).filter(|_| self.role.is_whole_with_no_loans());
        matrix.expect("a matrix that is shared among threads cannot give up its elements").elements
    }

    /// `None` if they would clash with a loan, or if this is a part.
    fn rights_to_lend(&self, footprint: &Footprint) -> Option<Rights> {
        let Role::Whole { loans, .. } = &self.role else { return None };
        let wanted = Rights::of(footprint, self.matrix.resource);
        let clashes = loans.iter().any(|loan| loan.rights.clash_with(&wanted));
        (!clashes && !footprint.is_everything()).then_some(wanted)
    }

    #[track_caller]
    fn permit(&self, wanted: &Rectangle, write: bool) -> Tile<'_, T> {
        let Matrix { start, layout, shape: (rows, columns), resource, .. } = *self.matrix;
        let is_within = |range: &Range<usize>, len| range.start <= range.end && range.end <= len;
        assert!(
            is_within(&wanted.rows, rows) && is_within(&wanted.columns, columns),
            "{wanted} are not in a matrix of {rows} rows and {columns} columns"
        );
        let is_permitted = match &self.role {
            Role::Whole { loans, .. } => loans.is_empty(),
            Role::Part(loan) => loan.rights.grant(wanted, write),
        };
        let verb = if write { "write" } else { "read" };
        assert!(
            is_permitted,
            "this operation's footprint does not let it {verb} {wanted} of {resource}"
        );
        let stride = if layout == Layout::RowMajor { columns } else { rows };
        let corner =
            if wanted.is_empty() { (0, 0) } else { (wanted.rows.start, wanted.columns.start) };
        let start = start.wrapping_add(layout.offset(corner, stride));
        let shape = (wanted.rows.len(), wanted.columns.len());
        Tile { start, shape, stride, layout, elements: PhantomData }
    }
}

impl Role {
    fn is_whole_with_no_loans(&self) -> bool {
        matches!(self, Self::Whole { loans, .. } if loans.is_empty())
    }
}

impl<T: Send + Sync> Share for Tiles<T> {
    fn can_lend(&self, footprint: &Footprint) -> bool {
        self.rights_to_lend(footprint).is_some()
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
        let (Some(rights), Role::Whole { loans, next_id }) =
            (self.rights_to_lend(footprint), &mut self.role)
        else {
            panic!("cannot lend to an operation that {footprint}");
        };
        let loan = Loan { id: *next_id, rights };
        *next_id += 1;
        loans.push(loan.clone());
        Self { matrix: Arc::clone(&self.matrix), role: Role::Part(loan) }
    }

    fn reclaim(&mut self, part: Self) {
        if let (Role::Whole { loans, .. }, Role::Part(ended)) = (&mut self.role, &part.role)
            && Arc::ptr_eq(&self.matrix, &part.matrix)
        {
            loans.retain(|loan| loan.id != ended.id);
        }
    }
}

/// A rectangle of [`Tiles`] to read, indexed by `(row, column)` from its own corner. That page has an example.
pub struct Tile<'a, T> {
    start: *mut T,
    shape: (usize, usize),
    stride: usize,
    layout: Layout,
    elements: PhantomData<&'a T>,
}

// SAFETY: it is a set of `&T`. The one in a `TileMut` can be borrowed, but not copied or moved out.
unsafe impl<T: Sync> Send for Tile<'_, T> {}
// SAFETY: the same.
unsafe impl<T: Sync> Sync for Tile<'_, T> {}

impl<T> Tile<'_, T> {
    /// How many rows it has.
    #[must_use]
    pub fn rows(&self) -> usize {
        self.shape.0
    }

    /// How many columns it has.
    #[must_use]
    pub fn columns(&self) -> usize {
        self.shape.1
    }

    /// The layout of its matrix.
    #[must_use]
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The number of elements from one row to the next, or from one column to the next if the layout is
    /// column-major. BLAS calls it the leading dimension.
    ///
    /// ```
    /// use lazy_effects::Resource;
    /// use lazy_effects::share::{Layout, Tiles};
    ///
    /// let matrix = |layout| Tiles::new(Resource::new(0), layout, (2, 3), vec![0; 6]);
    /// assert_eq!(matrix(Layout::RowMajor).tile(0..1, 0..1).stride(), 3);
    /// assert_eq!(matrix(Layout::ColumnMajor).tile(0..1, 0..1).stride(), 2);
    /// ```
    #[must_use]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// Its first element. Only its own elements may be read through this, and only while it lives: those
    /// between its rows or columns belong to other tiles.
    #[must_use]
    pub fn as_ptr(&self) -> *const T {
        self.start
    }

    #[track_caller]
    fn element(&self, at: (usize, usize)) -> *mut T {
        let (rows, columns) = self.shape;
        assert!(
            at.0 < rows && at.1 < columns,
            "{at:?} is not in a tile of {rows} rows and {columns} columns"
        );
        self.start.wrapping_add(self.layout.offset(at, self.stride))
    }
}

impl<T> Index<(usize, usize)> for Tile<'_, T> {
    type Output = T;

    #[track_caller]
    fn index(&self, at: (usize, usize)) -> &T {
        // SAFETY: the element is in the tile, and so in the matrix. By facts 1 to 3 no other `Tiles` may
        // write it. This one is borrowed, and has given out no other tile that may.
        unsafe { &*self.element(at) }
    }
}

/// A rectangle of [`Tiles`] to write. That page has an example.
pub struct TileMut<'a, T> {
    tile: Tile<'a, T>,
    elements: PhantomData<&'a mut T>,
}

impl<T> TileMut<'_, T> {
    /// Its first element, for writing. Only its own elements may be touched through this, and only
    /// while it lives: those between its rows or columns belong to other tiles.
    #[must_use]
    pub fn as_mut_ptr(&mut self) -> *mut T {
        self.tile.start
    }
}

impl<'a, T> Deref for TileMut<'a, T> {
    type Target = Tile<'a, T>;

    fn deref(&self) -> &Tile<'a, T> {
        &self.tile
    }
}

impl<T> Index<(usize, usize)> for TileMut<'_, T> {
    type Output = T;

    #[track_caller]
    fn index(&self, at: (usize, usize)) -> &T {
        &self.tile[at]
    }
}

impl<T> IndexMut<(usize, usize)> for TileMut<'_, T> {
    #[track_caller]
    fn index_mut(&mut self, at: (usize, usize)) -> &mut T {
        // SAFETY: the element is in the tile, and so in the matrix. By facts 1 to 3 no other `Tiles` may
        // touch it. This one is borrowed mutably, and the tiles beside this do not overlap it.
        unsafe { &mut *self.tile.element(at) }
    }
}

impl<T> fmt::Debug for Tiles<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Matrix { resource, shape, .. } = &*self.matrix;
        f.debug_struct("Tiles")
            .field("resource", resource)
            .field("shape", shape)
            .finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Tile<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tile").field("shape", &self.shape).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for TileMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TileMut").field("shape", &self.shape).finish_non_exhaustive()
    }
}
