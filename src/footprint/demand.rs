//! Which part of an operation's work a demand needs.

use std::ops::ControlFlow::Continue;
use std::ops::{Range, RangeBounds};

use super::access::{AccessKind, Resource};
use super::area::Area;
use super::set::Footprint;

/// Some rows, and some columns of them.
type Rect = (Range<usize>, Range<usize>);

impl Footprint {
    /// The smallest part of `range` that holds every cell of `resource` that this footprint
    /// touches there, or `None` if it touches none. An operation uses this on
    /// [`Context::demand`](crate::Context::demand) to find the part of its work that is wanted.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const CELLS: Resource = Resource::new(0);
    /// let demand = Footprint::none().reads(CELLS, 10..20).reads(CELLS, 40..60);
    ///
    /// assert_eq!(demand.span_within(CELLS, 0..50), Some(10..50));
    /// assert_eq!(demand.span_within(CELLS, 20..40), None);
    /// ```
    #[must_use]
    #[inline]
    pub fn span_within(&self, resource: Resource, range: Range<usize>) -> Option<Range<usize>> {
        if let Some(only) = self.only_range() {
            let span = range.start.max(only.first)..range.end.min(only.range().end);
            return (only.resource == resource && !span.is_empty()).then_some(span);
        }
        self.part_within(&Area::new(AccessKind::Write, resource, &range, &..)?)
            .map(|(rows, _)| rows)
    }

    /// The rows and the columns of the smallest part of a rectangle that holds every cell of
    /// `resource` that this footprint touches there, or `None` if it touches none.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const PIXELS: Resource = Resource::new(0);
    /// let demand = Footprint::none().reads_rect(PIXELS, 5..15, 8..30);
    ///
    /// assert_eq!(demand.rect_within(PIXELS, 0..10, 0..10), Some((5..10, 8..10)));
    /// assert_eq!(demand.rect_within(PIXELS, 0..10, 0..8), None);
    /// ```
    #[must_use]
    pub fn rect_within(
        &self,
        resource: Resource,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Option<(Range<usize>, Range<usize>)> {
        self.part_within(&Area::new(AccessKind::Write, resource, &rows, &columns)?)
    }

    fn part_within(&self, bounds: &Area) -> Option<Rect> {
        let hull =
            if self.is_everything() { Some(*bounds) } else { self.hull_within(bounds, bounds) };
        hull.map(|hull| (hull.rows.range(), hull.columns.range()))
    }

    /// The hull of those areas that conflict with `own`, each taken only as far as it is in `bounds`.
    /// The resource of `bounds` does not matter.
    fn hull_within(&self, own: &Area, bounds: &Area) -> Option<Area> {
        let mut hull: Option<Area> = None;
        let mut bounds = *bounds;
        bounds.rows.resource = own.rows.resource;
        let _ = self.visit_overlapping::<()>(own, |area| {
            if area.conflicts_with(own) && area.overlaps(&bounds) {
                let part = bounds.within(&area);
                hull = Some(hull.map_or(part, |hull| hull.hull(&part)));
            }
            Continue(())
        });
        hull
    }
}

/// The smallest part of a rectangle that `demand` needs, of an operation with footprint `effect`.
fn wanted(
    rows: &Range<usize>,
    columns: &impl RangeBounds<usize>,
    effect: &Footprint,
    demand: &Footprint,
) -> Option<Rect> {
    let bounds = Area::new(AccessKind::Write, Resource::new(0), rows, columns)?;
    // What touches everything is in the way of all that the demand names.
    let own = if effect.is_everything() { demand } else { effect }.areas();
    let own =
        own.map(|own| if effect.is_everything() { own.with_kind(AccessKind::Write) } else { own });
    let hulls = own.filter_map(|own| demand.hull_within(&own, &bounds)).reduce(|a, b| a.hull(&b));
    hulls.map(|hull| (hull.rows.range(), hull.columns.range()))
}

fn thirds(whole: &Range<usize>, middle: &Range<usize>) -> [Range<usize>; 3] {
    [whole.start..middle.start, middle.clone(), middle.end..whole.end]
}

/// Cuts `range` into the part that `demand` needs and the parts before and after it, for an
/// operation with footprint `effect` whose cells are numbered as `range` is.
///
/// Returns nothing when there is no cut to make.
///
/// ```
/// use lazy_effects::{Footprint, Resource, split_range};
///
/// const ROWS: Resource = Resource::new(0);
/// let effect = Footprint::none().writes(ROWS, 0..100);
/// let demand = Footprint::none().reads(ROWS, 40..50);
/// assert_eq!(split_range(0..100, &effect, &demand), [0..40, 40..50, 50..100]);
/// ```
#[must_use]
pub fn split_range(
    range: Range<usize>,
    effect: &Footprint,
    demand: &Footprint,
) -> Vec<Range<usize>> {
    match wanted(&range, &.., effect, demand) {
        Some((wanted, _)) if wanted != range => {
            thirds(&range, &wanted).into_iter().filter(|part| !part.is_empty()).collect()
        }
        _ => Vec::new(),
    }
}

/// Cuts a rectangle around the part that `demand` needs, for an operation with footprint `effect`.
/// The parts are the rows above what `demand` needs, the columns to its left, that itself, the
/// columns to its right, and the rows below.
///
/// Returns nothing when there is no cut to make.
///
/// ```
/// use lazy_effects::{Footprint, Resource, split_rect};
///
/// const PIXELS: Resource = Resource::new(0);
/// let effect = Footprint::none().writes_rect(PIXELS, 0..10, 0..10);
/// let demand = Footprint::none().reads_rect(PIXELS, 0..4, 6..20);
/// let parts = split_rect(0..10, 0..10, &effect, &demand);
/// assert_eq!(parts, [(0..4, 0..6), (0..4, 6..10), (4..10, 0..10)]);
/// ```
#[must_use]
pub fn split_rect(
    rows: Range<usize>,
    columns: Range<usize>,
    effect: &Footprint,
    demand: &Footprint,
) -> Vec<(Range<usize>, Range<usize>)> {
    let whole = (rows, columns);
    let Some(wanted) = wanted(&whole.0, &whole.1, effect, demand) else { return Vec::new() };
    if wanted == whole {
        return Vec::new();
    }
    let [above, level, below] = thirds(&whole.0, &wanted.0);
    let across = thirds(&whole.1, &wanted.1).map(|columns| (level.clone(), columns));
    let parts = [(above, whole.1.clone())].into_iter().chain(across).chain([(below, whole.1)]);
    parts.filter(|(rows, columns)| !rows.is_empty() && !columns.is_empty()).collect()
}
