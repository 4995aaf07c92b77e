//! Finding the lemmas that a stuck subgoal needs, by generalising it or by guessing equations.

mod abstraction;
mod candidates;
mod conjectures;
mod enumerate;
mod generalise;
