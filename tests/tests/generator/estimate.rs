//! Robust estimators, from a spec to a fitted model.
