//! A returned root is a root, and none is lost in silence.
