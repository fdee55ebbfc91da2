//! Each misuse of a macro gets an error, on the offending tokens, that says what to write instead.

#[test]
fn every_misuse_has_its_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
