mod diagnostics;
mod files;
mod fuzz;
mod parsing;
mod printing;

use super::Takes;

/// A few commands of each kind.
fn takes(command: &str) -> Takes {
    match command {
        "ciu" => Takes::Goal,
        "step" => Takes::Terms,
        _ => Takes::Text,
    }
}
