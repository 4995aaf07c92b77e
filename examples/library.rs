//! Checks two rewrites of a function from Rust: `cargo run --example library`.

use ciu::{Session, Verdict};

const ORIGINAL: &str = "def second(L) -> case L of [_ | T] then (case T of [X | _] then X else 0) else 0";

const REWRITES: [&str; 2] = [
    "def rewritten(L) -> case L of [_, X | _] then X else 0",
    "def rewritten(L) -> case L of [_, X] then X else 0",
];

fn main() -> Result<(), ciu::Error> {
    let mut session = Session::new();
    session.enter(ORIGINAL)?;
    for rewrite in REWRITES {
        session.enter(rewrite)?;
        for answer in session.enter(":ciu second(L) === rewritten(L)")? {
            let advice = match answer.verdict() {
                Some(Verdict::Proved) => "safe",
                Some(Verdict::Refuted) => "wrong",
                _ => "in doubt",
            };
            println!("{advice}: {rewrite}\n{answer}");
        }
    }
    Ok(())
}
