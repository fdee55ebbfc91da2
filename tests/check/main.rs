//! The checker of an instruction set's rules.

mod reports;
