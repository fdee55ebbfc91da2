//! Prints each public item in a file of rustdoc's JSON, one a line.

use std::error::Error;

use public_api::Builder;
use serde_json::Value;

/// What users rely on, and a signature does not show.
fn remark(item: &Value) -> &'static str {
    let inner = &item["inner"];
    if inner["function"]["has_body"] == false {
        " // required"
    } else if inner["trait"]["is_dyn_compatible"] == true {
        " // dyn compatible"
    } else {
        ""
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: list-api FILE.json")?;
    let json: Value = serde_json::from_slice(&std::fs::read(&path)?)?;
    // Blanket impls, such as `Into` and `Any`, follow from the rest.
    let api = Builder::from_rustdoc_json(path).omit_blanket_impls(true).build()?;
    for item in api.items() {
        let id = item.id().0.to_string();
        println!("{item}{}", remark(&json["index"][id]));
    }
    Ok(())
}
