//! The checker of an instruction set's rules.

mod blame;
mod instructions;
mod purity;
mod reports;
