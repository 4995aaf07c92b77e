//! The values of a play: unknowns, the constraints on their integers, and samples for the rest.

pub mod arithmetic;
pub mod samples;
pub mod unknowns;
