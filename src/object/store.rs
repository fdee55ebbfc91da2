//! The values of objects, each for as long as a handle, a child or a pending call refers to it.

use smallvec::SmallVec;

use super::ledger::Ledger;
use super::lock::FamilyId;
use super::threads::Keeping;
use super::uses::{Id, Use, Uses};

/// The values that one call is given, in the order of its uses. Also values to be dropped, in order.
pub(super) type Loan<K> = SmallVec<[Option<<K as Keeping>::Value>; 3]>;

pub struct Store<K: Keeping> {
    pub(super) ledger: Ledger,
    /// By id. `None` until it is made, while a call is changing it, and once it has been consumed.
    values: Vec<Option<K::Value>>,
    pub(super) family: FamilyId,
    /// On another thread the store has no objects, but only the loan for one call.
    pub loan: Option<(Uses, Loan<K>)>,
}

impl<K: Keeping> Store<K> {
    pub(super) fn new(family: FamilyId) -> Self {
        Self { ledger: Ledger::default(), values: Vec::new(), family, loan: None }
    }

    /// Adds an object that has a handle, and no value yet.
    pub fn add(&mut self) -> Id {
        let id = self.ledger.add();
        if id as usize == self.values.len() {
            self.values.push(None);
        }
        id
    }

    pub fn value(&mut self, id: Id) -> &mut Option<K::Value> {
        &mut self.values[id as usize]
    }

    /// Ends one reference. If it was the last, the value goes to `freed`, and then those of the ancestors
    /// that only it kept alive. They are not dropped here, since a `Drop` may panic or use objects.
    #[inline]
    pub fn release(&mut self, id: Id, freed: &mut Loan<K>) {
        if self.ledger.release(id) {
            self.remove(id, freed);
        }
    }

    fn remove(&mut self, id: Id, freed: &mut Loan<K>) {
        let mut unneeded = Vec::new();
        let mut next = Some(id);
        while let Some(id) = next {
            freed.push(self.value(id).take());
            self.ledger.remove(id, &mut unneeded);
            next = unneeded.pop();
        }
        if self.ledger.is_unused() {
            self.values = Vec::new();
        }
    }

    #[inline]
    pub fn check_out(&mut self, uses: &[Use]) -> Loan<K> {
        let mut loan = Loan::<K>::with_capacity(uses.len());
        // The reads come first, since a call may also write what it reads.
        for used in uses {
            loan.push(if used.is_write() { None } else { self.value(used.id()).clone() });
        }
        for (used, value) in uses.iter().zip(&mut loan) {
            if used.is_write() {
                *value = self.value(used.id()).take();
            }
        }
        loan
    }

    /// Takes back the values that were checked out to be written, and empties the loan.
    #[inline]
    pub fn put_back(&mut self, uses: &[Use], loan: &mut Loan<K>) {
        for (used, value) in uses.iter().zip(&mut *loan) {
            if used.is_write() {
                *self.value(used.id()) = value.take();
            }
        }
        loan.clear();
    }

    /// Takes back the loan of a call that is over, and frees what only that call still needed.
    #[inline]
    pub fn check_in(&mut self, uses: &[Use], mut loan: Loan<K>) {
        self.put_back(uses, &mut loan);
        for used in uses {
            self.release(used.id(), &mut loan);
        }
    }
}

impl<K: Keeping> Drop for Store<K> {
    /// Values are left only if a failure holds up calls that use them.
    fn drop(&mut self) {
        if self.values.iter().any(Option::is_some) {
            let order = self.ledger.children_first();
            drop(Vec::from_iter(order.into_iter().map(|id| self.value(id).take())));
        }
    }
}

#[cfg(feature = "parallel")]
impl crate::share::Share for Store<super::threads::Parallel> {
    fn can_lend(&self, _: &crate::Footprint) -> bool {
        true
    }

    fn lend(&mut self, footprint: &crate::Footprint) -> Self {
        let uses: Uses = (footprint.accesses().iter())
            .map(|access| Use::new(access.range().start as Id, access.kind().is_write()))
            .collect();
        let mut part = Self::new(self.family);
        let loan = self.check_out(&uses);
        part.loan = Some((uses, loan));
        part
    }

    fn reclaim(&mut self, mut part: Self) {
        if let Some((uses, loan)) = part.loan.take() {
            // This may be on any thread, and drops what is freed.
            self.family.helping(|| self.check_in(&uses, loan));
        }
    }
}
