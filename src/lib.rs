//! Do two programs behave the same in every context?

mod cli;
mod diff;
mod erlang;
mod export;
mod kernel;
mod machine;
mod render;
mod search;
mod session;
mod shell;
mod syntax;
mod term;
#[cfg(test)]
mod testing;
