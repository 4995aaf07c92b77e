//! From a draft to a witness that the kernel has accepted, and from that to a small one.

mod fold;
pub mod judge;
mod plainer;
pub mod shrink;
