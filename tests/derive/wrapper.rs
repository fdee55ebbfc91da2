use std::fmt::Debug;
use std::io;
use std::ops::Range;
use std::panic::Location;
use std::path::Path;
use std::rc::Rc;

use lazy_effects::{Context, Inspect, Mode, Resource, lazify};

const LINES: Resource = Resource::new(0);

/// Not `Send`.
#[derive(Default)]
pub struct Text {
    lines: Vec<Rc<str>>,
    calls: Vec<String>,
}

#[lazify(pub LazyText)]
impl Text {
    const TITLE: Resource = Resource::new(1);

    fn of(len: usize) -> Self {
        Self { lines: vec!["".into(); len], calls: Vec::new() }
    }

    /// Replaces a line.
    #[reified(overwrites(LINES, *at..=*at))]
    pub fn set(&mut self, at: usize, words: &[&'static str], suffix: &str) {
        self.lines[at] = (words.join(" ") + suffix).into();
    }

    #[reified(writes(LINES, lines.clone()))]
    pub fn shout(cx: &mut Context<'_, TextOp>, lines: Range<usize>) {
        lines.for_each(|at| cx.submit(TextOp::ShoutLine { at }));
    }

    #[reified(writes(LINES, *at..=*at))]
    fn shout_line(&mut self, at: usize) {
        self.calls.push(format!("shout {at}"));
        self.lines[at] = self.lines[at].to_uppercase().into();
    }

    #[reified(writes(Self::TITLE))]
    pub fn sign(&mut self, path: &Path, #[reified(caller)] line: &'static Location<'static>) {
        self.calls.push(format!("{} {}", path.display(), line.line()));
    }

    #[must_use]
    #[reified(reads(LINES, *at..=*at))]
    pub fn line(&self, at: usize) -> String {
        self.lines[at].to_string()
    }

    #[must_use]
    #[reified(reads(LINES), later)]
    pub fn size(&self) -> usize {
        self.lines.iter().map(|line| line.len()).sum()
    }

    /// Takes the place of the wrapper's own `flush`.
    pub fn flush(&mut self) -> Vec<String> {
        std::mem::take(&mut self.calls)
    }

    #[cfg(any())]
    pub fn absent(&self) -> Missing {}

    #[reified(skip)]
    fn first(&self) -> &str {
        &self.lines[0]
    }
}

#[test]
fn calls_are_delayed_with_copies_of_what_they_borrow() {
    let mut text = LazyText::new(Text::of(2));
    {
        let (words, suffix) = (vec!["a", "b"], String::from("!"));
        text.set(0, &words, &suffix);
    }
    text.set(1, &[], "c");
    assert_eq!(text.stats().pending_bytes, 2 * size_of::<&str>() + 2);
    assert_eq!((text.line(0), text.stats().pending), ("a b!".to_owned(), 1));
    assert_eq!(text.finish().first(), "a b!");
}

#[test]
fn a_later_result_is_typed_and_as_of_its_place() {
    for mode in [Mode::Strict, Mode::Lazy] {
        let mut text = LazyText::with_mode(Text::of(1), mode);
        text.set(0, &["four"], "");
        let size = text.size();
        text.set(0, &[], "");
        assert_eq!(size.is_ready(), mode == Mode::Strict);
        assert_eq!((text.line(0), text.force(size)), (String::new(), 4_usize));
    }
}

#[test]
fn a_method_splits_into_nested_calls_and_can_know_its_callers_line() {
    let mut text = LazyText::new(Text::of(3));
    let (line, ()) = (line!(), text.sign(Path::new("signed")));
    text.shout(0..3);
    text.line(2);
    assert_eq!(text.flush(), ["shout 2", &format!("signed {line}"), "shout 0", "shout 1"]);
}

struct Stack<'a, T>(&'a mut Vec<T>);

#[allow(clippy::elidable_lifetime_names, reason = "the generated types need its name")]
#[lazify(LazyStack, error = io::Error, op = Call, output = Answer)]
impl<'a, T> Stack<'a, T>
where
    T: Debug,
{
    #[reified(writes(LINES))]
    fn push(&mut self, item: T) {
        self.0.push(item);
    }

    #[reified(writes(LINES))]
    fn shrink(&mut self) -> Result<(), io::ErrorKind> {
        self.0.pop().map(drop).ok_or(io::ErrorKind::UnexpectedEof)
    }

    #[reified(writes(LINES))]
    fn pop(&mut self) -> io::Result<T> {
        Ok(self.0.pop().ok_or(io::ErrorKind::NotFound)?)
    }
}

#[test]
fn errors_point_at_the_wrappers_caller() {
    let mut items = Vec::new();
    let mut stack = LazyStack::new(Stack(&mut items));
    let (issued, ()) = (line!(), stack.shrink().unwrap());
    stack.push('a').unwrap();
    let (forced, error) = (line!(), stack.pop().unwrap_err());
    assert_eq!(
        (error.first().issued_at().line(), error.first().forced_at().line()),
        (issued, forced)
    );
    assert_eq!(
        (error.first().operation(), io::Error::from(error.clone()).kind()),
        ("Shrink", io::ErrorKind::UnexpectedEof)
    );
    stack.clear_failures();
    assert_eq!(stack.pop().unwrap(), 'a');
}
