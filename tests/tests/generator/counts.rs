//! Counts are exact, or say what they leave out.
