//! Starts one program under each initialization strategy, and prints what ran.

use std::cell::RefCell;
use std::rc::Rc;

use lazy_effects::module::{Builder, Field, InitError, InitResult, Program, Strategy};
use lazy_effects::{Footprint, Resource};

const LOG_FILE: Resource = Resource::new(0);

type Ran = Rc<RefCell<Vec<&'static str>>>;

/// Its signature is the cache's description.
fn service(s: &mut Builder<'_, Field<String>>, ran: &Ran) -> Field<String> {
    let noting = |name| {
        let ran = Rc::clone(ran);
        move || -> InitResult<()> {
            ran.borrow_mut().push(name);
            Ok(())
        }
    };
    let [config, log, metrics, store, cache, admin, mailer] =
        ["config", "log", "metrics", "store", "cache", "admin", "mailer"].map(noting);
    let (pure, logs) = (Footprint::none, || Footprint::none().writes(LOG_FILE, ..));

    let megabytes = s.field_with("config", pure(), move |_| {
        config()?;
        Ok("64".parse::<u32>()?)
    });
    // Nothing refers to the log by name. The store needs it only in that both write the log file.
    let _ = s.field_with("log", logs(), move |_| log());
    let _ = s.field_with("metrics", pure(), move |_| metrics());
    let table = s.field_with("store", logs(), move |_| {
        store()?;
        Ok("orders")
    });
    let cache = s.field_with("cache", pure(), move |p| {
        let description = format!("{} MB over {}", megabytes.get(p)?, table.get(p)?);
        cache()?;
        Ok(description)
    });
    let _ = s.field_with("admin", pure(), move |_| admin());
    let _ = s.structure("Mail", move |s| s.field("mailer", move |_| mailer()));
    cache
}

fn main() -> Result<(), InitError> {
    println!("What runs when the program asks for its cache:\n");
    for &strategy in Strategy::ALL {
        let (program, ran) = (Program::new(strategy), Ran::default());
        let noted = Rc::clone(&ran);
        let cache = program
            .structure("Service", move |s| service(s, &noted))?
            .field(&program, |&cache| cache)?;
        println!("{strategy:14} {:50} ({cache})", ran.borrow().join(" "));
    }
    println!(
        "\nFully lazy opens the store before there is a log. By footprint keeps that order, and still skips the metrics."
    );
    Ok(())
}
