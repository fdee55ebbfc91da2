//! Aliases of `Result`, and the error that a wrapper's methods return.

use std::error::Error as StdError;
use std::io;
use std::num::ParseFloatError;

use lazy_effects::object::{CallError, Objects};
use lazy_effects::{Cause, Error, Inspect, Mode, lazify};

type StoreResult<T> = Result<T, io::Error>;
type Status = io::Result<()>;

struct Store;

#[lazify(LazyStore, result = StoreResult, result = Status)]
#[allow(clippy::unused_self)]
impl Store {
    fn set(&mut self, key: &str) -> StoreResult<()> {
        Err(io::Error::other(format!("{key} is read-only")))
    }

    fn sync(&mut self) -> Status {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn get(&self, key: &str) -> StoreResult<u32> {
        key.parse().map_err(io::Error::other)
    }
}

#[test]
fn on_a_state_an_alias_is_delayed_and_its_error_is_reported() {
    let mut store = LazyStore::new(Store);
    assert_eq!(store.get("7").unwrap(), 7);
    store.set("motd").unwrap();
    store.sync().unwrap();
    assert_eq!(store.stats().pending, 2);
    let error: Error<io::Error> = store.finish().err().unwrap().into();
    assert_eq!((error.first().operation(), error.blocked()), ("Set", 1));
}

type AnyError = Box<dyn StdError + Send + Sync>;

struct Meter(f64);

#[lazify(LazyMeter, error = Box<dyn StdError + Send + Sync>)]
impl Meter {
    fn set(&mut self, text: &str) -> Result<(), ParseFloatError> {
        text.parse().map(|value| self.0 = value)
    }

    fn check(&self) -> Result<f64, AnyError> {
        if self.0 < 0.0 { Err("negative".into()) } else { Ok(self.0) }
    }
}

#[test]
fn a_boxed_error_is_kept_in_an_arc() {
    let mut meter = LazyMeter::new(Meter(-1.0));
    assert!(meter.check().unwrap_err().to_string().ends_with("negative"));
    meter.clear_failures();
    meter.set("x").unwrap();
    let error = meter.finish().err().unwrap();
    assert!(
        matches!(error.error().first().cause(), Cause::Eval(error) if error.is::<ParseFloatError>())
    );
}

type GResult<T> = Result<T, ParseFloatError>;

struct Shape(f64);

#[lazify(LazyShape, objects, result = GResult, error = Box<dyn StdError>)]
impl Shape {
    fn parse(text: &str) -> GResult<Self> {
        text.parse().map(Self)
    }

    /// Its error is not `Send`.
    fn shrink(&mut self) -> Result<(), Box<dyn StdError>> {
        self.0 -= 1.0;
        if self.0 < 0.0 { Err("nothing is left".into()) } else { Ok(()) }
    }

    #[reified(later)]
    fn side(&self) -> Result<f64, ()> {
        Some(self.0.sqrt()).filter(|side| side.fract() == 0.0).ok_or(())
    }

    fn area_in(&self, unit: &str) -> GResult<f64> {
        Ok(self.0 / unit.parse::<f64>()?)
    }
}

#[test]
fn with_error_every_result_has_the_earlier_calls_error_too() {
    for mode in [Mode::Strict, Mode::Lazy] {
        let objects = Objects::with_mode(mode);
        let area = |text, unit| -> Result<f64, Box<dyn StdError>> {
            let mut shape = LazyShape::parse(&objects, text)?;
            shape.shrink()?;
            shape.area_in(unit)
        };
        assert_eq!(area("9", "2").ok(), Some(4.0));
        assert!(area("9", "oops").unwrap_err().is::<ParseFloatError>());
        assert!(area("0", "2").unwrap_err().to_string().ends_with("nothing is left"));
        let error = area("oops", "2").unwrap_err().downcast::<Error<CallError>>().unwrap();
        assert!(
            matches!(error.first().cause(), Cause::Eval(own) if own.downcast_ref::<ParseFloatError>().is_some())
        );
        assert_eq!(objects.clear_failures().len(), 2);
    }
}

#[test]
fn on_objects_an_alias_is_delayed() {
    let objects = Objects::new();
    let sides = ["9", "8"].map(|text| LazyShape::parse(&objects, text).unwrap().side().unwrap());
    assert_eq!(objects.stats().pending, 4);
    assert_eq!(sides.map(|side| side.try_into_inner().ok()), [Some(3.0), None]);
    objects.clear_failures();
}
