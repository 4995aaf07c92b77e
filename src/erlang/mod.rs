//! The erlang layer.
