//! The macros of `lazy-effects`. Use them through that crate, which re-exports them.

mod annotation;
mod lazify;
mod reified;

use proc_macro::TokenStream;

/// Implements `Reified` from annotations on an enum's variants, or on a struct. Needs the feature
/// `derive`.
///
/// ```
/// use std::ops::Range;
/// use lazy_effects::{Footprint, Reified, Resource};
///
/// const CELLS: Resource = Resource::new(0);
///
/// #[derive(Debug, Reified)]
/// enum Op {
///     #[reified(overwrites(CELLS, *at..=*at))]
///     Set { at: usize, value: i64 },
///     #[reified(writes(CELLS, range.clone()), strict = range.len() < 64)]
///     Scale { range: Range<usize>, by: i64 },
///     #[reified(reads(CELLS), strict)]
///     Sum,
/// }
///
/// assert_eq!(Op::Sum.effect(), Footprint::none().reads(CELLS, ..));
/// assert!(Op::Scale { range: 0..8, by: 2 }.is_strict());
/// ```
///
/// Fields are in scope by reference; those of a tuple are `_0`, `_1` and so on. A variant with no
/// footprint touches everything.
///
/// | On a variant or a struct | Meaning |
/// |---|---|
/// | `reads(resource, range)`, `writes(…)`, `overwrites(…)` | An access. Give as many as needed. Without a range, the whole resource. A field that is a range can be named as it is. |
/// | `reads(resource, rows, columns)`, and so on | An access to a rectangle. |
/// | `reads_key(resource, key)`, `writes_key(…)`, `overwrites_key(…)` | An access to one key. The expression gives a reference, as a field does. |
/// | `effect = expression` | A computed `Footprint`, to which any accesses are added. |
/// | `strict`, `strict = condition` | Runs at once. |
/// | `pure` | Its result is all that it is for, so it is dropped when nobody holds its handle. |
/// | `split(field)` | May be cut along this `Range<usize>`, with the other fields cloned. |
/// | `split(rows, columns)` | May be cut along both. `split(field)` does the same if the field is a pair of ranges. |
/// | `batch`, `batch = number` | May run in one `eval_batch` with others of that number, which is 0 unless given. |
/// | `bytes = expression` | The heap memory that it holds. |
/// | `delegate` | Its one field is an operation of another set, whose rules apply. |
///
/// | On the type | Meaning |
/// |---|---|
/// | `merge = path`, `commute = path`, `split = path` | A function with the signature of that method of the trait. |
/// | `crate = path` | Where `lazy_effects` is, if it was renamed. |
#[proc_macro_derive(Reified, attributes(reified))]
pub fn derive_reified(input: TokenStream) -> TokenStream {
    reified::derive(&syn::parse_macro_input!(input)).into()
}

/// Makes a lazy wrapper for the methods of an `impl` block: of one state, or of
/// [a type of object](#objects). Needs the feature `derive`.
///
/// ```
/// use lazy_effects::{Inspect, Resource, lazify};
///
/// const TITLE: Resource = Resource::new(0);
/// const BODY: Resource = Resource::new(1);
///
/// #[derive(Default)]
/// pub struct Page {
///     title: String,
///     body: String,
/// }
///
/// #[lazify(pub LazyPage)]
/// impl Page {
///     #[reified(overwrites(TITLE))]
///     pub fn set_title(&mut self, title: &str) {
///         self.title = title.to_uppercase();
///     }
///
///     #[reified(writes(BODY))]
///     pub fn render(&mut self, text: &str) {
///         self.body += text;
///     }
///
///     #[reified(reads(TITLE))]
///     pub fn title(&self) -> String {
///         self.title.clone()
///     }
/// }
///
/// let mut page = LazyPage::new(Page::default());
/// page.set_title("draft"); // dropped by the next call
/// page.set_title("final");
/// page.render("…"); // not needed for the title
/// assert_eq!(page.title(), "FINAL");
/// assert_eq!((page.stats().dropped, page.stats().pending), (1, 1));
/// ```
///
/// The block stays as it is. Beside it come an enum with a variant for each method (`PageOp`),
/// an enum of their results (`PageOutput`), and the wrapper. Besides the block's methods, the
/// wrapper has `new`, `with_mode`, `flush`, `par_flush`, `finish`, `discard`, `clear_failures`, `force`,
/// `force_all`, `runtime_mut` and `into_runtime`, each unless the block has a method of that name, and it
/// implements `Inspect`. Dropping it makes the pending calls.
///
/// A method that returns `()` or `Result<(), E>` is delayed, and one that returns a value is
/// strict. If any method returns a `Result`, then any call might
/// meet an earlier one's error, so all the wrapper's methods return
/// `Result<T, lazy_effects::Error<E>>`. If none does, they keep their return types.
///
/// Methods take the annotations of [`Reified`](derive@Reified), with their arguments as the
/// fields, and these:
///
/// | Annotation | Meaning |
/// |---|---|
/// | `later` | Delays a method that returns a value. The wrapper gives a `Later` handle to `force`. |
/// | `dedupe` | Equal pending calls of a `pure` method, with no write between them, run once. The arguments must be `Hash` and `Eq`, and the result `Clone`. |
/// | `skip` | Leaves the method out of the wrapper. |
/// | `unbatched` | Keeps the method out of [batches](#batches). |
/// | `caller`, on a parameter | The wrapper fills in this `&'static Location<'static>` with its caller's line. |
/// | `modal`, on a parameter | The wrapper fills it in from the [modal state](#modal-state-and-clips) of that name. |
/// | `clip = rectangle`, on a parameter | The wrapper fills in this pair of rows and columns, and the call may be cut along it. |
///
/// A function that takes `cx: &mut Context<'_, PageOp>` in place of `self` is wrapped too, and can
/// split itself into nested calls with `cx.submit`. If the library has a `Context` of its own, mark
/// `skip` any function that takes it first by `&mut` and is no constructor.
///
/// | After the wrapper's name | Meaning |
/// |---|---|
/// | `error = Type` | The error type, to which the methods' errors convert. Needed if they differ, or are hidden by an alias called `Result`. |
/// | `result = Alias` | An alias of `Result` that has another name. Without this it is a plain value. It may be given several times. |
/// | `merge = path`, `commute = path`, `split = path` | A function with the signature of that method of `Reified`, for the enum of calls. |
/// | `crate = path` | Where `lazy_effects` is, if it was renamed. |
/// | `batch = function` | The function of the block that [sends many calls](#batches). |
/// | `op = Name`, `output = Name` | Other names for the enums. |
/// | `check` | Derives what the checker needs: `Clone` for operations, and `Debug` and `PartialEq` for results. |
///
/// # Arguments
///
/// A delayed call holds a copy of each `&T` and `Option<&T>`, and its buffers count against the
/// limit on bytes. A call that runs at once gets the caller's own borrows. It runs at once if an
/// argument is a `&mut`, cannot be copied, holds a raw pointer, or shares something with interior
/// mutability. The manual's page on wrapping lists the cases that cannot be seen, for which you
/// write `strict`.
///
/// # Modal state and clips
///
/// A current colour or path would chain every call to the one before. Mark the parameters that
/// stand for such state `modal`. The wrapper then keeps a value for each name, which starts as its
/// type's default, and callers do not pass it.
///
/// | A `modal` parameter of type | In a function without `self` | In a method |
/// |---|---|---|
/// | `&mut T` | sets the value | sets it, and makes the method run at once |
/// | `&T` | reads it | carries a copy of the value that the call was issued under |
/// | `T` | takes it, leaving the default | takes it when the call is issued, even if that fails |
///
/// A function without `self` runs at once, forces nothing and keeps its return type. The values
/// are no part of the state or the runtime, so they end with the wrapper.
///
/// A `clip` parameter is a `(Range<usize>, Range<usize>)` of rows and columns, computed from the
/// other arguments. Its name stands for that rectangle in an access. When the call is split, each
/// part gets a smaller one, so the method must keep inside it.
///
/// ```
/// use std::ops::Range;
/// use lazy_effects::{Resource, lazify};
///
/// const CELLS: Resource = Resource::new(0);
///
/// struct Screen([[char; 80]; 25]);
///
/// #[lazify(LazyScreen)]
/// impl Screen {
///     fn set_ink(#[reified(modal)] ink: &mut char, to: char) {
///         *ink = to;
///     }
///
///     #[reified(overwrites(CELLS, clip))]
///     fn square(
///         &mut self,
///         side: usize,
///         #[reified(modal)] ink: &char,
///         #[reified(clip = (0..*side, 0..*side))] clip: (Range<usize>, Range<usize>),
///     ) {
///         self.0[clip.0].iter_mut().for_each(|row| row[clip.1.clone()].fill(*ink));
///     }
///
///     #[reified(reads(CELLS, *row..=*row, *column..=*column))]
///     fn at(&self, row: usize, column: usize) -> char {
///         self.0[row][column]
///     }
/// }
///
/// let mut screen = LazyScreen::new(Screen([[' '; 80]; 25]));
/// screen.set_ink('#');
/// screen.square(20);
/// screen.set_ink('.');
/// assert_eq!(screen.at(3, 4), '#');
/// assert_eq!(screen.discard().0[3][5], ' '); // only one cell was drawn
/// ```
///
/// # Batches
///
/// With `batch = function`, calls that can run together are given to that function of the block,
/// which is not wrapped. It returns a result for each, in order.
///
/// ```
/// use std::collections::HashMap;
/// use std::convert::Infallible;
/// use lazy_effects::{Resource, lazify};
///
/// const KEYS: Resource = Resource::new(0);
///
/// #[derive(Default)]
/// struct Store {
///     server: HashMap<String, u32>,
///     batches: usize,
/// }
///
/// #[lazify(LazyStore, batch = send_many)]
/// impl Store {
///     #[reified(overwrites_key(KEYS, key))]
///     fn set(&mut self, key: &str, value: u32) {
///         self.server.insert(key.to_owned(), value);
///     }
///
///     #[reified(reads_key(KEYS, key))]
///     fn get(&self, key: &str) -> Option<u32> {
///         self.server.get(key).copied()
///     }
///
///     fn send_many(&mut self, calls: Vec<StoreOp>) -> Vec<Result<StoreOutput, Infallible>> {
///         self.batches += 1;
///         let answer = |call| match call {
///             StoreOp::Set { key, value } => {
///                 self.set(&key, value);
///                 Ok(StoreOutput::NoValue)
///             }
///             StoreOp::Get { key } => Ok(StoreOutput::Get(self.get(&key))),
///         };
///         calls.into_iter().map(answer).collect()
///     }
/// }
///
/// let mut store = LazyStore::new(Store::default());
/// store.set("a", 1);
/// store.set("b", 2);
/// assert_eq!(store.get("a"), Some(1)); // all three go together
/// assert_eq!(store.finish().batches, 1);
/// ```
///
/// Every method with an annotation is in batch 0, unless it says `unbatched` or `batch = number`. A
/// call that has no company goes to its own method, and so does one that must
/// [borrow its arguments](#arguments).
///
/// A result is `NoValue` for a method that returns none, and otherwise the variant that is named
/// after the method. Any other variant causes a panic that names the method, and fails the whole
/// batch. The function may take `cx: &mut Context<'_, StoreOp>` in place of `self`, to keep calls
/// with `cx.retry_with`. Its errors convert to the wrapper's with `From`.
///
/// # Async
///
/// If a method or the sender is `async`, the wrapper is made on an `AsyncRuntime`. It is `Clone`,
/// `Send` and `Sync`, and all its methods take `&self` and return futures. Calls that are awaited side
/// by side share a batch.
///
/// ```
/// use std::convert::Infallible;
/// use futures::{executor::block_on, future::join_all};
/// use lazy_effects::{Resource, lazify};
///
/// const USERS: Resource = Resource::new(0);
///
/// struct Db;
///
/// #[lazify(LazyDb, batch = send_many)]
/// impl Db {
///     #[reified(reads_key(USERS, id), pure, dedupe)]
///     async fn name(&self, id: u32) -> String {
///         format!("user {id}")
///     }
///
///     async fn send_many(&self, calls: Vec<DbOp>) -> Vec<Result<DbOutput, Infallible>> {
///         let answer = |DbOp::Name { id }| Ok(DbOutput::Name(format!("user {id}")));
///         calls.into_iter().map(answer).collect()
///     }
/// }
///
/// let db = LazyDb::new(Db);
/// let names = block_on(join_all([1, 2, 1].map(|id| db.name(id))));
/// assert_eq!(names, ["user 1", "user 2", "user 1"]);
/// assert_eq!((db.stats().batches, db.stats().batched), (1, 2));
/// ```
///
/// The block's methods take `&self`, and each argument is owned or a `&T` that can be copied. There is
/// no `later`, `modal` or `Context`. Besides those methods, the wrapper has `new`, `with_mode`, `flush`,
/// `clear_failures`, `discard_pending`, `set_limits`, `stats` and `runtime`. Dropping it cannot wait,
/// so await `flush` first.
///
/// # Objects
///
/// With `objects`, the wrapper is a handle to one value of the type, and there are no footprints to
/// write.
///
/// ```
/// use lazy_effects::{lazify, object::Objects};
///
/// pub struct Int(u128);
///
/// #[lazify(pub LazyInt, objects)]
/// impl Int {
///     pub fn new(value: u128) -> Self {
///         Self(value)
///     }
///
///     pub fn times(&self, other: &Self) -> Self {
///         Self(self.0 * other.0)
///     }
///
///     pub fn get(&self) -> u128 {
///         self.0
///     }
/// }
///
/// let objects = Objects::new();
/// let six = LazyInt::new(&objects, 6);
/// let square = six.times(&six);
/// assert_eq!((six.get(), objects.stats().pending), (6, 1));
/// assert_eq!(square.get(), 36);
/// ```
///
/// A function that makes an object, or only changes some, is delayed. Any other runs at once. One
/// that is given no object takes the `&Objects` first. The handle also has `from_inner` and
/// `into_inner`, and reaches its `Object` through `From`, `AsRef` and `AsMut`. Its documentation
/// says why each other method runs at once, or is left out.
///
/// | Annotation | Meaning |
/// |---|---|
/// | `later` | Delays a call that returns a value. Each object of a tuple gets its handle, and any other value comes as an `Object`. |
/// | `each`, on a parameter | This slice, `Vec` or `Option` is of handles. |
/// | `each`, on a method | So is its result, or the objects of its tuple. It runs at once. |
/// | `mutates`, `mutates(name, …)` | The call changes `self`, or these arguments, although it takes them by `&`. |
/// | `borrows(self, …)` | The result points into these objects, which then outlive it. |
/// | `strict`, `skip` | Runs it at once; leaves it out. |
///
/// | After the handle's name | Meaning |
/// |---|---|
/// | `objects(Other = LazyOther, …)` | Other types in the signatures that have handles. |
/// | `error = Type` | Every `Result` has this error, which an earlier call's `Error<CallError>` converts to as well. |
/// | `result = Alias` | An alias of `Result` that has another name. Without this it is a plain value. It may be given several times. |
/// | `parallel` | The handles belong to an `Objects<Parallel>`. Needs the feature `parallel`. |
/// | `crate = path` | Where `lazy_effects` is, if it was renamed. |
#[proc_macro_attribute]
pub fn lazify(options: TokenStream, block: TokenStream) -> TokenStream {
    lazify::expand(options.into(), block.into()).into()
}
