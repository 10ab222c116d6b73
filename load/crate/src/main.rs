//! Runs bluejay-operation-normalizer, with its own parser, on `[document, name]` pairs from standard input.
//! `texts` prints each one's normalized text, or null. `time` prints the microseconds from text to signature.

use bluejay_operation_normalizer::{normalize, signature};
use bluejay_parser::ast::{executable::ExecutableDocument, Parse};
use std::{env, error::Error, hint::black_box, io, time::Instant};

type Operation = (String, Option<String>);

const LEAST_SAMPLE_MS: u128 = 20;

fn text_of((source, name): &Operation) -> Option<String> {
    let document = ExecutableDocument::parse(source).result.ok()?;
    normalize(&document, name.as_deref()).ok()
}

fn signature_of((source, name): &Operation) -> Option<String> {
    let document = ExecutableDocument::parse(source).result.ok()?;
    signature(&document, name.as_deref()).ok()
}

fn microseconds_each(operations: &[Operation]) -> Result<f64, &'static str> {
    let start = Instant::now();
    let mut count = 0;
    while start.elapsed().as_millis() < LEAST_SAMPLE_MS {
        for operation in operations {
            black_box(signature_of(operation).ok_or("The crate refused an operation.")?);
        }
        count += operations.len();
    }
    Ok(start.elapsed().as_secs_f64() * 1e6 / count as f64)
}

fn main() -> Result<(), Box<dyn Error>> {
    let operations: Vec<Operation> = serde_json::from_str(&io::read_to_string(io::stdin())?)?;
    match env::args().nth(1).as_deref() {
        Some("texts") => {
            let texts: Vec<_> = operations.iter().map(text_of).collect();
            println!("{}", serde_json::to_string(&texts)?);
        }
        Some("time") => {
            microseconds_each(&operations)?;
            println!("{}", microseconds_each(&operations)?);
        }
        _ => return Err("Usage: crate-driver texts|time".into()),
    }
    Ok(())
}
