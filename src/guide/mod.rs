//! The manual, with a module for each page.
//!
//! | To | Read |
//! |---|---|
//! | learn the idea | the [`tutorial`], then [`runtime`], with the [`glossary`] at hand |
//! | decide whether it suits you | [`should_i_use_this`], [`comparison`], [`performance`] |
//! | make a library lazy | [`wrapping`], then [`objects`] and [`bindings`] |
//! | send fewer requests to a server | [`batches`], [`async_clients`] |
//! | sort a table, or write many files | [`arrays`], [`files`] |
//! | flush, fail and limit | [`front_ends`] |
//! | find out why something ran, or use more cores | [`inspecting`], [`threads`] |

/// The pages are the files in `docs/`, whose links lead to other files. In Markdown a label's first
/// definition wins, so those in `links.md` come first and lead to these modules, and those in `pictures.md`
/// hold the pictures themselves. `tests/guide.rs` writes both.
macro_rules! pages {
    ($($(#[$summary:meta])* $module:ident = $page:literal $(with $pictures:literal)?,)*) => {$(
        $(#[$summary])*
        #[cfg_attr(
            // The pages' code needs the default features.
            any(all(doc, not(doctest)), all(doctest, feature = "derive", feature = "check", feature = "parallel")),
            doc = "",
            doc = include_str!("links.md"),
            $(doc = include_str!($pictures),)?
            doc = include_str!(concat!("../../docs/", $page, ".md")),
        )]
        pub mod $module {}
    )*};
}

pages! {
    /// From a strict program to a lazy one, checked and measured.
    tutorial = "tutorial",
    /// Where laziness wins and loses.
    should_i_use_this = "should-i-use-this" with "pictures.md",
    /// When `LazyCell`, salsa, DataLoader, `k_smallest` or `BufWriter` is better.
    comparison = "comparison",
    /// How the runtime, wrappers, objects, arrays and files each flush, fail, limit and inspect.
    front_ends = "front-ends",
    /// The words that these pages use.
    glossary = "glossary",
    /// What runs when, the laws, and failures.
    runtime = "runtime",
    /// The macros and the checker.
    wrapping = "wrapping" with "pictures.md",
    /// Lazy calls on the things that a library hands out.
    objects = "objects",
    /// What signatures do not show: lists, parents, setters and errors.
    bindings = "bindings",
    /// Tables, percentiles and the top k.
    arrays = "arrays",
    /// Buffered writing to any number of files, from any number of threads.
    files = "files",
    /// Sharing round trips to a server, and keys.
    batches = "batches",
    /// Batches for plain async code, under any executor.
    async_clients = "async",
    /// Explain, profile and compare.
    inspecting = "inspecting",
    /// `par_flush`, and sharing a state.
    threads = "threads",
    /// Values that are computed when they are needed, in chains of any length.
    promises = "promises",
    /// Producers and consumers of streams.
    generators = "generators",
    /// A pretty-printer that streams.
    pretty = "pretty",
    /// Parts of a program that start when they are needed.
    modules = "modules",
    /// What each example in the repository shows.
    examples = "examples",
    /// How the examples `percentiles` and `split` read a file.
    csv = "csv",
    /// Every figure, with its method.
    performance = "performance" with "pictures.md",
    /// How the library is built, for maintainers.
    architecture = "architecture",
}
