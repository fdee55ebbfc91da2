//! From bytes to characters to lines.

use std::{io, mem, str};

use super::flow::{Flow, Halt};
use super::transducer::Transducer;

#[derive(Default)]
pub(super) struct Utf8 {
    partial: [u8; 4],
    len: usize,
    /// Where the partial character begins.
    offset: u64,
}

impl Utf8 {
    fn invalid(&self) -> Halt<io::Error> {
        io::Error::new(
            io::ErrorKind::InvalidData,
            format!("the text is not UTF-8 at byte {}", self.offset),
        )
        .into()
    }
}

impl Transducer<u8, io::Error> for Utf8 {
    type Out = char;

    #[inline]
    fn step(
        &mut self,
        byte: u8,
        emit: &mut impl FnMut(char) -> Flow<io::Error>,
    ) -> Flow<io::Error> {
        if self.len == 0 && byte.is_ascii() {
            self.offset += 1;
            return emit(byte.into());
        }
        self.partial[self.len] = byte;
        self.len += 1;
        match str::from_utf8(&self.partial[..self.len]) {
            Ok(text) => {
                self.offset += mem::take(&mut self.len) as u64;
                text.chars().try_for_each(emit)
            }
            Err(error) if error.error_len().is_none() => Ok(()),
            Err(_) => Err(self.invalid()),
        }
    }

    fn finish(&mut self, _: &mut impl FnMut(char) -> Flow<io::Error>) -> Flow<io::Error> {
        if self.len == 0 { Ok(()) } else { Err(self.invalid()) }
    }
}

#[derive(Default)]
pub(super) struct Lines(String);

impl<E> Transducer<char, E> for Lines {
    type Out = String;

    #[inline]
    fn step(&mut self, next: char, emit: &mut impl FnMut(String) -> Flow<E>) -> Flow<E> {
        if next != '\n' {
            self.0.push(next);
            return Ok(());
        }
        if self.0.ends_with('\r') {
            self.0.pop();
        }
        emit(mem::take(&mut self.0))
    }

    fn finish(&mut self, emit: &mut impl FnMut(String) -> Flow<E>) -> Flow<E> {
        if self.0.is_empty() { Ok(()) } else { emit(mem::take(&mut self.0)) }
    }
}
